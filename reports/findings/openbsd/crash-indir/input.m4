builtin(`define',a a)builtin(indir,a a)len(a
