substr(§,1)
