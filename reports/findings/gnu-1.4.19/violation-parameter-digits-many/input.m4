define(a,$25)a
