define(a a,)indir(indir,a a)m4exit
