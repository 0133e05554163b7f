eval(+)
