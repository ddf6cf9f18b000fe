; Synthesis: a Lyapunov function that varies with time, for the damped Mathieu system.
;
;   dreach lyapunov_mathieu.smt2 --model     => delta-sat
;
; The system is x' = y, y' = -y - (2 + sin t) x. The candidate is
; V = (p + s sin t) x² + q x y + r y², over one whole period.

(set-option :precision 0.01)
(declare-fun p () Real [0, 50])
(declare-fun q () Real [-50, 50])
(declare-fun r () Real [0, 50])
(declare-fun s () Real [-50, 50])

(assert (forall ((x Real [-1, 1]) (y Real [-1, 1]) (t Real [0, 6.3]))
  (let ((stiffness (+ p (* s (sin t))))
        (pull (- (- y) (* (+ 2 (sin t)) x))))
    (=> (<= 0.04 (+ (* x x) (* y y)) 1)
        (and (>= (+ (* stiffness x x) (* q x y) (* r y y)) 0.05)
             (<= (+ (* s (cos t) x x)
                    (* (+ (* 2 stiffness x) (* q y)) y)
                    (* (+ (* q x) (* 2 r y)) pull))
                 -0.05))))))
(check-sat)
