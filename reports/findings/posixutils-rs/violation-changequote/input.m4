changequote([',])[
