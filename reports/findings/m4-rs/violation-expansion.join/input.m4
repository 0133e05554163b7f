define(a,b)a()a
