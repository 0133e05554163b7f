define(a,`pushdef(`a',)')a
a(define(`a',))
