define(a,`)')a(a
