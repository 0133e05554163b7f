define(b,a)defn(,`b')
