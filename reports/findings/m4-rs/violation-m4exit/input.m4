m4exit
