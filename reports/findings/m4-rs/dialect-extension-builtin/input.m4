indir(`define',a)a
