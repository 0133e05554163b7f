ifdef($#)
