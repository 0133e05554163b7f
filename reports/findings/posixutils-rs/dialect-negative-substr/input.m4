substr(a,-1)
