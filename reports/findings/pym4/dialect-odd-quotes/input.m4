changequote((),a)changequote(,)
