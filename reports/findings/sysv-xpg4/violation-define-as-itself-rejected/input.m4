define(a,a)
