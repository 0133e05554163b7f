translit(0,--a)
