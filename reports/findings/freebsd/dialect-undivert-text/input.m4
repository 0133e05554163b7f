divert(1)a(divert)undivert(` 1')
