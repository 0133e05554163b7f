define(a,)define(b,`a ')b
