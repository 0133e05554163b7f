ifelse(,a,,a,)
