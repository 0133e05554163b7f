m4wrap(a)
