substr(,a)
