; Constrained optimisation: the can of one litre that takes the least metal.
;
;   dreach cheapest_can.smt2 --model     => delta-sat
;
; The least area is 553.58 cm², with a height of twice the radius.

(declare-fun radius () Real [1, 20])
(declare-fun height () Real [1, 40])
(define-fun pi () Real (* 4 (atan 1)))
(assert (>= (* pi radius radius height) 1000))
(minimize (* 2 pi radius (+ radius height)))
(check-sat)
