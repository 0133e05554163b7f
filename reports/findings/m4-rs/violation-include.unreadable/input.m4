include(a)
