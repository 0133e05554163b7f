eval(--0)
