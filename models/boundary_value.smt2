; A boundary value problem: how fast must a pendulum start to be level after 1 s?
;
;   dreach boundary_value.smt2 --model     => delta-sat

; These two are only the names in the equations.
(declare-fun angle () Real)
(declare-fun speed () Real)
(define-ode flow_1 ((= d/dt[angle] speed) (= d/dt[speed] (- (sin angle)))))

(declare-fun speed_0 () Real [0, 5])
(declare-fun speed_1 () Real)

; The vectors match the equations by position, and may hold any terms.
(assert (= [1.5707963 speed_1] (integral 0 1 [0 speed_0] flow_1)))
(check-sat)
