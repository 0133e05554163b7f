define(b,a)b(undefine(`b'))
