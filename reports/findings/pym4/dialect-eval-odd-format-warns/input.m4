eval(,-1)
