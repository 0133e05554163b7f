define(a,defn(`incr'))define(b,defn(`a'))b(0)
