eval(0b)
