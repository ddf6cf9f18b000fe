package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

func load(t *testing.T, options solver.Options, script string) *solver.Solver {
	s := solver.New(options)
	s.SetEffort(20)
	r, err := smtlib.NewReader("test", []byte(script), func(string) {})
	for c := (smtlib.Command{}); err == nil && c.Kind != smtlib.Exit; {
		if c, err = r.Next(); err == nil && c.Kind == smtlib.Assert {
			err = s.Assert(c.Term)
		}
	}
	if err != nil {
		t.Error(err)
	}
	return s
}

const prelude = `(declare-const x Real) (declare-const y Real) (declare-const z Real) (declare-const n Int) (declare-const p Bool)
(declare-const s Real) (declare-const t Real [0, 10])
(define-ode flow_1 ((= d/dt[s] 1))) (define-ode flow_2 ((= d/dt[s] (* s s)))) (define-ode flow_3 ((= d/dt[s] 0)))`

var knownAnswers = map[string]solver.Verdict{
	"(= (+ 0.1 0.2) 0.3)":                                     solver.DeltaSat,
	"(and (= (- (+ 1e30 x) 1e30) 1) (= (* x x) 1))":           solver.DeltaSat,
	"(and (>= x (+ y 0.01)) (>= y x))":                        solver.Unsat,
	"(and (< x -1) (or (< (log x) 0) (not (< (log x) 0))))":   solver.Unsat,
	"(and (< x -1) (or p (> (sqrt x) 0)))":                    solver.DeltaSat,
	"(and (= x 0) (= (/ 0 x) 0))":                             solver.Unsat,
	"(= (/ 0 (* y x x)) x)":                                   solver.Unsat,
	"(and (= x -4) (= (ite (>= x 0) (sqrt x) 7) 7))":          solver.DeltaSat,
	"(= (^ x 3) -8)":                                          solver.DeltaSat,
	"(and (= x -2) (= (^ x y) -8))":                           solver.DeltaSat,
	"(and (> x 1e9) (= (* x y) 1))":                           solver.DeltaSat,
	"(< 0.2 n 0.8)":                                           solver.Unsat,
	"(= (* n n) 49)":                                          solver.DeltaSat,
	"(and (<= 0 x 6) (> (+ (sin x) (cos x)) 1.42))":           solver.Unsat,
	"(forall ((u Real [-1, 1])) (not (and (> u x) (< u 2))))": solver.DeltaSat,
	"(forall ((u Real [-1, 1])) (> (* x u) 0.1))":             solver.Unsat,
	"(forall ((u Real [-1, 1])) (> (sqrt u) -1))":             solver.Unsat,
	"(forall ((q Bool)) (and p (or q (> x 1))))":              solver.DeltaSat,

	"(and (= [x] (integral 0 t [1] flow_2)) (<= x 100) (>= t 1))":                                          solver.Unsat,
	"(and (= [5] (integral 0 t [x] flow_2)) (= t 0.5))":                                                    solver.DeltaSat,
	"(and (= [x] (integral 0 t [0] flow_3)) (distinct x 0))":                                               solver.Unsat,
	"(and (= [x] (integral 0 t [0] flow_1)) (= x 3) (forall_t 1.000 [0 t] (or (< x 1) (> x 1.01))))":       solver.Unsat,
	"(and (= [x] (integral 0 t [0] flow_1)) (= x 3) (forall_t 1 [0 t] (or (< x 2) (> (log (- x 1)) -1))))": solver.DeltaSat,
	"(and (= [x] (integral 0 t [0] flow_1)) (not (forall_t 1 [0 t] (< x 2))))":                             solver.DeltaSat,
	"(and (= [x] (integral 0 t [0] flow_1)) (= [y] (integral 0 t [0.1] flow_2)) (= x 5) (> y 0.21))":       solver.Unsat,
	"(and (or (= [x] (integral 0 1 [0] flow_1)) (= [x] (integral 0 t [0.1] flow_3))) (< 0.3 x 0.9))":       solver.Unsat,
	"(and (or (= [x] (integral 0 1 [0] flow_1)) (= [x] (integral 0 t [0.1] flow_2))) (< 0.3 x 0.9))":       solver.DeltaSat,
}

func TestKnownAnswersFromConcurrentSolvers(t *testing.T) {
	var solvers sync.WaitGroup
	for formula, want := range knownAnswers {
		for jobs := 1; jobs <= 3; jobs += 2 {
			solvers.Go(func() {
				if got := load(t, solver.Options{Jobs: jobs}, prelude+"(assert "+formula+")").Check(t.Context()); got.Verdict != want {
					t.Errorf("%s: got %v (%v), want %v", formula, got.Verdict, got.Reason, want)
				}
			})
		}
	}
	solvers.Wait()
}

func TestLimitsGiveUnknown(t *testing.T) {
	s := load(t, solver.Options{Precision: 1e-12}, prelude+`(assert (<= 0 x 1e9))
		(assert (> (+ (^ (sin x) 2) (^ (cos x) 2)) 1.000000001))`)
	s.SetEffort(0.01)
	if got := s.Check(t.Context()); got.Verdict != solver.Unknown || !errors.Is(got.Reason, solver.ErrEffort) {
		t.Errorf("with little effort: got %v (%v)", got.Verdict, got.Reason)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := s.Check(ctx); got.Verdict != solver.Unknown || !errors.Is(got.Reason, context.Canceled) {
		t.Errorf("when cancelled: got %v (%v)", got.Verdict, got.Reason)
	}
}

type generator struct {
	*rand.Rand
	vars []*smt.Term
}

func (g generator) polynomial() *smt.Term {
	sum := []*smt.Term{smt.Ratio(g.Int64N(9)-4, 2)}
	for range 1 + g.IntN(3) {
		product := []*smt.Term{smt.Ratio(g.Int64N(7)-3, 1)}
		for range 1 + g.IntN(3) {
			product = append(product, g.vars[g.IntN(len(g.vars))])
		}
		sum = append(sum, smt.Mul(product...))
	}
	return smt.Add(sum...)
}

func (g generator) formula(depth int, atom func() *smt.Term) *smt.Term {
	if depth == 0 {
		return atom()
	}
	a, b := g.formula(depth-1, atom), g.formula(depth-1, atom)
	return []*smt.Term{smt.And(a, b), smt.And(a, b), smt.Or(a, b), smt.Not(smt.Or(a, b)), smt.Not(smt.And(a, b))}[g.IntN(5)]
}

func check(t *testing.T, effort float64, formulas ...*smt.Term) solver.Result {
	s := solver.New(solver.Options{Jobs: 1})
	s.SetEffort(effort)
	if err := s.Assert(smt.And(formulas...)); err != nil {
		t.Fatal(err)
	}
	return s.Check(t.Context())
}

func TestNeverUnsatWhereZ3HasAModel(t *testing.T) {
	if _, err := exec.LookPath("z3"); err != nil && os.Getenv("DREACH_REQUIRE_TOOLS") == "" {
		t.Skip("z3 is not installed")
	}
	g := generator{rand.New(rand.NewPCG(1, 1)), []*smt.Term{smt.Var("x", smt.Real), smt.Var("y", smt.Real), smt.Var("z", smt.Real)}}
	atom := func() *smt.Term {
		return smt.Apply([]smt.Op{smt.OpLe, smt.OpLt, smt.OpEq}[g.IntN(3)], g.polynomial(), smt.Ratio(0, 1))
	}
	var refuted []string
	script := "(set-option :rlimit 3000000)(declare-const x Real)(declare-const y Real)(declare-const z Real)"
	for range 500 {
		parts := []*smt.Term{g.formula(2, atom), g.formula(1, atom), atom()}
		for _, v := range g.vars[:1+g.IntN(3)] {
			parts = append(parts, smt.Le(smt.Ratio(-2, 1), v), smt.Le(v, smt.Ratio(2, 1)))
		}
		if check(t, 0.01, parts...).Verdict == solver.Unsat {
			refuted = append(refuted, smtlib.Format(smt.And(parts...)))
			script += fmt.Sprintf("(push)(assert %s)(check-sat-using qfnra-nlsat)(pop)\n", refuted[len(refuted)-1])
		}
	}
	z3 := exec.CommandContext(t.Context(), "z3", "-in", "-t:2000")
	z3.Stdin = strings.NewReader(script)
	output, err := z3.Output()
	answers := strings.Fields(string(output))
	if err != nil || len(answers) != len(refuted) || strings.Count(string(output), "unsat") < 100 {
		t.Fatalf("z3 gave %v and this for %d formulas: %s", err, len(refuted), output)
	}
	for i, answer := range answers {
		if answer == "sat" {
			t.Errorf("z3 has a model for %s", refuted[i])
		}
	}
}

// miss evaluates a formula of ≤ atoms on constants, with negations pushed in.
func miss(f *smt.Term, sign float64) float64 {
	switch args := f.Args(); f.Op() {
	case smt.OpNot:
		return miss(args[0], -sign)
	case smt.OpLe:
		return sign * terms.Approximate(smt.Sub(args[0], args[1]))
	default:
		if (f.Op() == smt.OpAnd) == (sign > 0) {
			return max(miss(args[0], sign), miss(args[1], sign))
		}
		return min(miss(args[0], sign), miss(args[1], sign))
	}
}

func TestPlantedUniversalFormulas(t *testing.T) {
	x, y, u := smt.Var("x", smt.Real), smt.Var("y", smt.Real), smt.Var("u", smt.Real)
	g, one, minusOne := generator{rand.New(rand.NewPCG(2, 2)), []*smt.Term{x, y, u}}, smt.Ratio(1, 1), smt.Ratio(-1, 1)
	worst := func(body *smt.Term, atX, atY float64) float64 {
		worst := math.Inf(-1)
		for k := -50; k <= 50; k++ {
			at := terms.Substitution(map[*smt.Term]*smt.Term{x: smt.Float(atX), y: smt.Float(atY), u: smt.Ratio(int64(k), 50)})
			if worst = max(worst, miss(at(body), 1)); worst > 0.01 {
				break
			}
		}
		return worst
	}
	for planted, witnessed := 0, 0; planted < 60; {
		body := g.formula(2, func() *smt.Term { return smt.Le(g.polynomial(), smt.Apply(smt.OpSin, g.vars[g.IntN(3)])) })
		// No atom is steeper in u than 28, so this margin covers the gaps between samples.
		if worst(body, float64(g.IntN(17)-8)/8, float64(g.IntN(17)-8)/8) > -0.3 {
			continue
		}
		planted++
		result := check(t, 2, smt.Le(minusOne, x), smt.Le(x, one), smt.Le(minusOne, y), smt.Le(y, one),
			smt.Forall([]smt.Binding{{Var: u, Lo: minusOne, Hi: one}}, body))
		if result.Verdict == solver.Unsat {
			t.Fatalf("unsat for %s", smtlib.Format(body))
		} else if result.Verdict == solver.DeltaSat {
			if witnessed++; worst(body, result.Model.Real(x), result.Model.Real(y)) > result.Miss+1e-12 {
				t.Fatalf("a sample misses %s by more than the reported %v", smtlib.Format(body), result.Miss)
			}
		} else if planted-witnessed > 2 {
			t.Fatalf("too many unknowns, such as %s: %v", smtlib.Format(body), result.Reason)
		}
	}
}
