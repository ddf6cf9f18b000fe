; A differential-algebraic equation: x' = -y, where y + exp(y) = x defines y.
;
;   dreach differential_algebraic.smt2     => delta-sat
;
; Differentiating the constraint gives y a rate. The constraint itself then fixes the
; start, and forall_t checks that it holds all along.

(declare-fun x () Real)
(declare-fun y () Real)
(define-ode flow_1 ((= d/dt[x] (- y)) (= d/dt[y] (/ (- y) (+ 1 (exp y))))))

(declare-fun y_start () Real [-5, 5])
(declare-fun x_end () Real)
(declare-fun y_end () Real)
(declare-fun duration () Real [0, 10])
(assert (= (+ y_start (exp y_start)) 3))
(assert (= [x_end y_end] (integral 0 duration [3 y_start] flow_1)))
(assert (forall_t 1 [0 duration] (<= (abs (- (+ y_end (exp y_end)) x_end)) 0.0001)))

; When has x fallen to 2?
(assert (= x_end 2))
(check-sat)
(get-model)
