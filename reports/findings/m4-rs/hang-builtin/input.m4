
builtin(`eval',0)
