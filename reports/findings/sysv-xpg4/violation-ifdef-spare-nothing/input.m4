ifdef(,,a,)
