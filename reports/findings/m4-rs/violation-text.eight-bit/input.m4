errprint(€)
