shift(,'a)
