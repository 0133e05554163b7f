define(a,$#)
