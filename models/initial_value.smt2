; An initial value problem: where is a logistic population after 5 units of time?
;
;   dreach initial_value.smt2     => delta-sat

(declare-fun x () Real)
(define-ode flow_1 ((= d/dt[x] (* x (- 1 x)))))

(declare-fun x_end () Real)
(assert (= [x_end] (integral 0 5 [0.1] flow_1)))

; In forall_t the end variables stand for the moving state.
(assert (forall_t 1 [0 5] (< x_end 1)))
(check-sat)
(get-model)
