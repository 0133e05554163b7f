divert(1) divert)undivert()
