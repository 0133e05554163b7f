include(f)n()
