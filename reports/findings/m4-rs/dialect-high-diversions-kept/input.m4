divert(10) divert
