changequote(<)<'
