ifelse(maketemp(),,)
