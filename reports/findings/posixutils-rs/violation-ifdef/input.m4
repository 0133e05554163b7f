ifdef()
