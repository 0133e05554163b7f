translit(b,c-a)
