changequote(<)<
