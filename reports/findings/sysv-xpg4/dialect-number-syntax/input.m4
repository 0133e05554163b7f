decr(+1)
