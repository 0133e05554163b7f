ifdef(maketemp,a)
