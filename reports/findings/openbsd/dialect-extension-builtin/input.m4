indir(a)
