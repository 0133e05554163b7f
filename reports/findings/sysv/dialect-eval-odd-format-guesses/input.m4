eval(0,0)
