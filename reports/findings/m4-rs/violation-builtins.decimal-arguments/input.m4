decr(010)
