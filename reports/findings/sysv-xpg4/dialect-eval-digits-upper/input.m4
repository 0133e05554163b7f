eval(10,11)
