define(a,defn(`substr')b)a(,0)
