changequote`a'changequote
