define(b,a)b()b
