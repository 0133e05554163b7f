define(a,defn(`len')b)a()
