define(b,defn(,`index'))b(,a)
