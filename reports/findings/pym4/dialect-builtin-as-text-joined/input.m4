define(b,defn(`substr')a)b(,0)
