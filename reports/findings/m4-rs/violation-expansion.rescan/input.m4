shift(,)
