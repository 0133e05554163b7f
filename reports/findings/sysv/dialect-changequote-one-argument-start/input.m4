changequote(<)<<''
