define(	a,)a
