ifelse($#)
