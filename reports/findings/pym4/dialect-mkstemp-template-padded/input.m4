ifelse(mkstemp(),,)
