define(a,defn)a
