define(a,$0)a(define(`a',)popdef(`a'))
