divert(1)
