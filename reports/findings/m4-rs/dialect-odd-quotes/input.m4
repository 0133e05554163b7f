changequote()`
