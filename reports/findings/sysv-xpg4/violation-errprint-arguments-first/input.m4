errprint(,a)
