substr(a)
