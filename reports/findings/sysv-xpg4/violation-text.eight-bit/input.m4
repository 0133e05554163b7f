errprint(©)
