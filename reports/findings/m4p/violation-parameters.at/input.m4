define(a,$@)a
