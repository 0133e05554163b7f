eval(777,36)
