incr()
