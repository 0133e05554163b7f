substr(,741824)
