pushdef(a,defn(`len'))a()
