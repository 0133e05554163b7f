len(include(f))
