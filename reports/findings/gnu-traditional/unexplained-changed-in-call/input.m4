define(Nw305,$0)Nw305(define(`Nw305',)popdef(`Nw305'))
