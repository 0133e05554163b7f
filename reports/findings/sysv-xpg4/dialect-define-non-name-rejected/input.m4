define(,)
