divert(1) undivert
