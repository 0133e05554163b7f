patsubst(éa,.a)
