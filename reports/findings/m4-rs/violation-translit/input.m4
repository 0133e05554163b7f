translit(a)
