builtin(regexp,,)
