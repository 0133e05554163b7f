defn(`incr')divnum
