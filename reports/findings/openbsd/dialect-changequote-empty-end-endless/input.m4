changequote(<,)<'
