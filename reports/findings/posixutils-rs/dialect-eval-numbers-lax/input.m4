eval(0r3:)
