changequote`eval('
