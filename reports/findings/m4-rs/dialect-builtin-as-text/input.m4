defn(`substr')
