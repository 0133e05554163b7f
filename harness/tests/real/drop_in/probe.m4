divnum stack(1) popdef(<<stack>>)stack(abc) popdef(<<stack>>)stack popdef(<<stack>>)stack
size(<<four>>) index(a, a) [empty] indir(<<not a name>>)
/* size(x) */ # size(x) `size(x)'
