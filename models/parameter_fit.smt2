; Fitting parameters: which rates of absorption and clearance explain three blood samples?
;
;   dreach parameter_fit.smt2     => delta-sat
;
; The samples are made up, from rates of 1.2 and 0.3 per hour.

(declare-fun absorption () Real [0.5, 5])
(declare-fun clearance () Real [0.01, 0.5])

; A variable with no d/dt is the same parameter in every integral.
(declare-fun gut () Real)
(declare-fun blood () Real)
(define-ode flow_1 ((= d/dt[gut] (- (* absorption gut)))
                    (= d/dt[blood] (- (* absorption gut) (* clearance blood)))))

(declare-fun gut_1 () Real)
(declare-fun gut_2 () Real)
(declare-fun gut_6 () Real)
(declare-fun blood_1 () Real [0.58, 0.59])
(declare-fun blood_2 () Real [0.605, 0.615])
(declare-fun blood_6 () Real [0.215, 0.225])
(assert (= [gut_1 blood_1] (integral 0 1 [1 0] flow_1)))
(assert (= [gut_2 blood_2] (integral 1 2 [gut_1 blood_1] flow_1)))
(assert (= [gut_6 blood_6] (integral 2 6 [gut_2 blood_2] flow_1)))
(check-sat)
(get-value (absorption clearance))
