eval(-1,2,2)
