; Synthesis: a quadratic Lyapunov function for the damped pendulum.
;
;   dreach lyapunov_pendulum.smt2 --model     => delta-sat
;
; With angle' = speed and speed' = -sin(angle) - speed, V must be positive and falling on
; a ring around the rest point. The margin exceeds the precision, so a witness is real.

(set-option :precision 0.01)
(declare-fun p () Real [0, 50])
(declare-fun q () Real [-50, 50])
(declare-fun r () Real [0, 50])

(assert (forall ((angle Real [-1, 1]) (speed Real [-1, 1]))
  (let ((size (+ (* angle angle) (* speed speed)))
        (pull (- (- (sin angle)) speed)))
    (=> (<= 0.04 size 1)
        (and (>= (+ (* p angle angle) (* q angle speed) (* r speed speed)) 0.05)
             (<= (+ (* (+ (* 2 p angle) (* q speed)) speed)
                    (* (+ (* q angle) (* 2 r speed)) pull))
                 -0.05))))))
(check-sat)
