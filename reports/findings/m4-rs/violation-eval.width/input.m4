eval(1,2,1)
