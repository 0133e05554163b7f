define($,)indir(indir,$)indir()
