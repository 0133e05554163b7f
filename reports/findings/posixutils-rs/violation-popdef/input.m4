define(a,)popdef(,`a')a
