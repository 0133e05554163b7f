eval(0b1)
