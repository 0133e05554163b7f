divert(1) divert)undivert(+1)
