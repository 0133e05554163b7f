shift(,a)defn()
