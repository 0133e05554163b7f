eval(,0)
