m4wrap(0)m4wrap(a)
