changequote(`#',!)#!
