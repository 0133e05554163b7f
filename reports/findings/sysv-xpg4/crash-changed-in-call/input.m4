define(a,)a(popdef(`a'))
