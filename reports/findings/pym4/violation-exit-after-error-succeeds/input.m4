include(a)m4exit
