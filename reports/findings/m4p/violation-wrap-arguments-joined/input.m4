m4wrap(,)
