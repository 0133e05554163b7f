substr(aa,1,2147483647)
