dnl`

