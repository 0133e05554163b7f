translit(0,a-0,a1a)
