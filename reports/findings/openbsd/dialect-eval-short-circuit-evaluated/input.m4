eval(1||0%0)
