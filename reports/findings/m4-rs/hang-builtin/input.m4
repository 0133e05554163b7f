
builtin(`define',)
