pushdef(a)a
