m4wrap(a)divert(1)
