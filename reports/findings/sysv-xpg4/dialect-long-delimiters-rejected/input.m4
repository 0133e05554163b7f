changequote(],[[]]]])
