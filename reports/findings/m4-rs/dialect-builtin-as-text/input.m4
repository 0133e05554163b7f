defn(`divnum')
