divert(1) divert)m4exit
