define(a,)undefine(,`a')a
