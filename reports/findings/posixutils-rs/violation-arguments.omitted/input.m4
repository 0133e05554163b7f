define(a)a
