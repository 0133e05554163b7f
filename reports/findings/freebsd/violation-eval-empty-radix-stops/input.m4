eval(0,)
