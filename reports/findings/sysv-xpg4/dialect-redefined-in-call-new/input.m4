define(b,)b(define(`b',a))
