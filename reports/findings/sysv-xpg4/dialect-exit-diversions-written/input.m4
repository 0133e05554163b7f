divert(1) m4exit
