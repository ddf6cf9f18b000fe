package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/solver"
)

const monitorPrelude = `
(declare-const a Real) (declare-const b Real) (declare-const x Real) (declare-const v Real) (declare-const y Real)
(declare-const u Real) (declare-const T Real [0, 3]) (declare-const p Bool) (declare-const q Bool)
(define-ode flow_1 ((= d/dt[a] 1)))
(define-ode flow_2 ((= d/dt[a] b) (= d/dt[b] (- a))))
(define-fun rises () Bool (= [x] (integral 0 T [0] flow_1)))`

func TestMonitorsUnderBooleanStructure(t *testing.T) {
	const sat, unsat = solver.DeltaSat, solver.Unsat
	for formula, want := range map[string]solver.Verdict{
		"(= T 2) (forall_t 1 [0 1] (<= x 1.5))":                                               sat,
		"(= T 2) (forall_t 1 [0 1.8] (<= x 1.5))":                                             unsat,
		"(= T 2) (forall_t 1 [1 T] (>= x 0.5))":                                               sat,
		"(= T 2) (forall_t 1 [2.5 3] (<= x -1))":                                              sat,
		"(= T 2) (<= 1.8 y 3) (forall_t 1 [0 y] (<= x 1.5))":                                  unsat,
		"(= T 2) (<= 1 y 3) (forall_t 1 [0 y] (<= x 1.5))":                                    sat,
		"(>= T 2.5) (forall_t 1 [0 (/ T 2)] (<= x 1.3))":                                      sat,
		"(>= T 2.5) (forall_t 1 [0 (/ T 2)] (<= x 1.2))":                                      unsat,
		"(= y -1) (forall_t 1 [0 (sqrt y)] (<= x 5))":                                         unsat,
		"(not (forall_t 1 [0 T] (<= x 3.5)))":                                                 unsat,
		"(not (forall_t 1 [0 T] (<= x 2.5)))":                                                 sat,
		"(not (forall_t 1 [0 1] (<= x 1.5)))":                                                 unsat,
		"(not (forall_t 1 [1 1] (<= x 0.5)))":                                                 sat,
		"(= T 0.5) (not (forall_t 1 [1 2] (<= x -1)))":                                        unsat,
		"(= T 3) (not (forall_t 1 [0 T] (distinct (* x x) 2)))":                               sat,
		"(forall_t 1 [0 T] (<= x 1)) (not (forall_t 1 [0 T] (<= x 2)))":                       unsat,
		"(= p (forall_t 1 [0 T] (<= x 1))) (= q (not p)) (>= T 2)":                            sat,
		"(= p (forall_t 1 [0 T] (<= x 1))) (= q (forall_t 1 [0 T] (<= x 2))) p (not q)":       unsat,
		"(= p (forall_t 1 [0 T] (<= x 1))) (= q (forall_t 1 [0 T] (<= x 2))) q (not p)":       sat,
		"(forall ((w Real [0, 1])) (> x (+ 2.5 w)))":                                          unsat,
		"(forall ((w Real [0, 1])) (> x (+ 1.9 w)))":                                          sat,
		"(or p (forall ((w Real [0, 1])) (> (* x w (- 1 w)) (- w 0.1)))) (not p)":             unsat,
		"(= p (forall ((w Real [0, 1])) (> x w))) (=> p (< T 0.5)) (> T 1.5)":                 unsat,
		"(<= -9 y 9) (forall ((w Real [0, 1])) (<= (abs (- (* y w) (* x w w))) 0.1)) (> T 1)": unsat,
	} {
		t.Run(formula, func(t *testing.T) {
			s := load(t, solver.Options{Jobs: 1}, monitorPrelude+"(assert (and rises "+formula+"))")
			got := s.Check(t.Context())
			if got.Verdict != want || got.NeedsDelta() {
				t.Errorf("got %v (%v) with the miss %g, want %v", got.Verdict, got.Reason, got.Miss, want)
			}
		})
	}
}

// A swing is x = sin t over two flows, of which the second goes on from the first.
type swing struct {
	*rand.Rand
	flags strings.Builder
}

const swingLength = 2 // of each flow

// monitor returns a forall_t whose truth is plain, and that truth.
func (s *swing) monitor() (formula string, truth bool) {
	for {
		step := s.IntN(2)
		from := float64(s.IntN(4)) / 2
		to := from + float64(1+s.IntN(4))/2
		level := float64(s.IntN(19)-9) / 10
		least := math.Inf(1)
		for time := from; time <= min(to, swingLength); time += 1.0 / 64 {
			least = min(least, math.Sin(time+float64(step*swingLength)))
		}
		if math.Abs(least-level) > 0.02 {
			return fmt.Sprintf("(forall_t 2 [%g %g] (>= %s %g))", from, to, []string{"x", "y"}[step], level), least > level
		}
	}
}

func (s *swing) formula(depth int) (formula string, truth bool) {
	if depth == 0 {
		return s.monitor()
	}
	a, p := s.formula(depth - 1)
	b, q := s.formula(s.IntN(depth))
	switch s.IntN(5) {
	case 0:
		return "(and " + a + " " + b + ")", p && q
	case 1:
		return "(or " + a + " " + b + ")", p || q
	case 2:
		return "(=> " + a + " " + b + ")", !p || q
	case 3:
		return "(= " + a + " " + b + ")", p == q
	}
	flag := fmt.Sprint("f", s.flags.Len())
	fmt.Fprintf(&s.flags, "(declare-const %s Bool) (assert (= %s %s))", flag, flag, a)
	return "(not " + flag + ")", !p
}

func TestRandomStructuresOfMonitorsAreDecided(t *testing.T) {
	for seed := range uint64(60) {
		s := &swing{Rand: rand.New(rand.NewPCG(seed, 0))}
		formula, truth := s.formula(2)
		s.formula(1) // its flags restrict nothing
		script := monitorPrelude + `(declare-const T2 Real) (assert (= T T2 2))
			(assert (= [x v] (integral 0 T [0 1] flow_2))) (assert (= [y u] (integral 0 T2 [x v] flow_2)))` +
			s.flags.String() + "(assert " + formula + ")"
		decide(t, script, truth)
	}
}

func TestIdleFlagsNeedNoCases(t *testing.T) {
	var flags strings.Builder
	for i := range 30 {
		fmt.Fprintf(&flags, "(declare-const f%d Bool) (assert (= f%d (forall_t 1 [0 T] (<= x %g))))", i, i, float64(i)/10)
	}
	for goal, want := range map[string]solver.Verdict{"(>= x 4)": solver.Unsat, "(= x 1.55)": solver.DeltaSat} {
		s := load(t, solver.Options{Jobs: 1}, monitorPrelude+"(assert rises)"+flags.String()+"(assert "+goal+")")
		got := s.Check(t.Context())
		if got.Verdict != want || got.Stats.Counts["conjunctions"] > 0 {
			t.Errorf("%s: got %v with the counts %v", goal, got.Verdict, got.Stats.Counts)
		}
	}
}
