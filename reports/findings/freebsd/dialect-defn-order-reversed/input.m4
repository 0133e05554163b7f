define(b,a)define(a,0)defn(`a',`b')
