define(a,)define(b,$2)b(shift(,,a ))
