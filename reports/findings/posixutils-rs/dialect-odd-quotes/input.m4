changequote(0)0'
