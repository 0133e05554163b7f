len(é)
