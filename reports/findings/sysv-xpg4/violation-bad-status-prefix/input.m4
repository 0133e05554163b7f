m4exit(a)
