divert(10)
