package certify_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dreach-go/dreach/internal/neural/neuraltest"
	"github.com/dreach-go/dreach/solver/internal/evidence/certify"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/scripttest"
	"github.com/dreach-go/dreach/solver/internal/work"
)

type values = scripttest.Values

const (
	precision = 1e-3

	prelude = `(declare-const x Real) (declare-const y Real) (declare-const z Real) (declare-const T Real)
	(declare-const n Int) (declare-const m Int) (declare-const p Bool) (declare-const q Bool)
	(declare-const a Real) (declare-const b Real) (declare-const k Real) (declare-input u [-1, 1])`
)

var rejected = math.Inf(1)

// A trial is a point with its true miss, which is rejected if that is above the precision.
type trial struct {
	script string
	at     values
	miss   float64
}

func newCertifier(t *testing.T, text string) (*certify.Certifier, *scripttest.Script) {
	t.Helper()
	script := scripttest.Read(t, prelude+text)
	return &certify.Certifier{Graph: script.Graph, Formula: script.Formula, Precision: precision}, script
}

func judge(t *testing.T, c *certify.Certifier, point []float64) (miss work.Miss) {
	t.Helper()
	if !scripttest.Run(t, 10*work.Second, func(w *work.Worker) { miss = c.Judge(w, point) }) {
		t.Fatal("the certificate took too long")
	}
	return miss
}

// expect demands a bound that is no less than the true miss, and not much more.
func expect(t *testing.T, got, want float64) {
	t.Helper()
	const referenceError, looseness = 1e-13, 1e-8
	isRight := got >= want-referenceError && got <= 1.05*want+looseness
	if want == rejected && !(got > precision) || want != rejected && !isRight {
		t.Errorf("got the miss %g, want %g", got, want)
	}
}

func runTrials(t *testing.T, trials map[string]trial) {
	for name, trial := range trials {
		t.Run(name, func(t *testing.T) {
			c, script := newCertifier(t, trial.script)
			expect(t, judge(t, c, script.Point(trial.at)).Bound, trial.miss)
		})
	}
}

func TestAtomsAndConnectives(t *testing.T) {
	runTrials(t, map[string]trial{
		"inside":              {"(assert (<= x 1))", values{"x": 0.5}, 0},
		"just outside":        {"(assert (<= x 1))", values{"x": 1.0005}, 0.0005},
		"below an equation":   {"(assert (= x 1))", values{"x": 0.9995}, 0.0005},
		"the worst conjunct":  {"(assert (and (<= x 0) (<= y 0)))", values{"x": 1e-4, "y": 3e-4}, 3e-4},
		"the best disjunct":   {"(assert (or (<= x 0) (<= y 0)))", values{"x": 3e-4, "y": 1e-4}, 1e-4},
		"Booleans":            {"(assert (and p (not q)))", values{"p": 1}, 0},
		"a wrong Boolean":     {"(assert (and p (not q)))", values{"p": 1, "q": 1}, rejected},
		"half a Boolean":      {"(assert (<= (ite p 0 0.0001) 1))", values{"p": 0.5}, rejected},
		"no number":           {"(assert (forall ((w Real [0, 1])) (or (<= w 2) (<= x w))))", values{"x": math.NaN()}, rejected},
		"cancellation":        {"(assert (= (- (+ 1e30 x) 1e30) 1))", values{"x": 1}, 0},
		"undefined":           {"(assert (<= (* 0 (sqrt x)) 1))", values{"x": -1}, rejected},
		"barely undefined":    {"(assert (<= (sqrt (- x 0.1)) 1))", values{"x": math.Nextafter(0.1, 0)}, rejected},
		"perhaps undefined":   {"(assert (<= (sqrt (- (sin x) (sin y) 1e-30)) 1))", values{"x": 1, "y": 1}, rejected},
		"an unused branch":    {"(assert (= (ite (>= x 0) (sqrt x) 7) 7))", values{"x": -1}, 0},
		"no branch":           {"(assert (<= (ite (>= (sqrt x) 0) 1 2) 3))", values{"x": -1}, rejected},
		"a condition exactly": {"(assert (= (ite (>= x 0) 1 2) 1))", values{"x": -1e-300}, rejected},
		"a disequality":       {"(assert (distinct x y))", values{"x": 1, "y": 1}, precision / 2},
		"whole and strict":    {"(assert (> n 0))", values{"n": 0}, rejected},
		"whole and distinct":  {"(assert (distinct n m))", values{"n": 1, "m": 2}, 0},
		"not whole":           {"(assert (forall ((w Real [0, 1])) (<= w (+ n 1))))", values{"n": 0.5}, rejected},
	})
}

func TestUniversalFormulas(t *testing.T) {
	const hill = "(assert (forall ((w Real [0, 1])) (<= (* w (- 1 w)) x)))"
	const triangle = "(assert (forall ((v Real [0, 1]) (w Real [0, v])) (<= (- w v) x)))"
	runTrials(t, map[string]trial{
		"above the top": {hill, values{"x": 0.3}, 0},
		"at the top":    {hill, values{"x": 0.25}, 0},
		"below the top": {hill, values{"x": 0.2}, rejected},
		"a narrow spike": {
			"(assert (forall ((w Real [0, 1])) (<= (exp (* -1e8 (^ (- w 0.3137) 2))) x)))", values{"x": 0.9}, rejected,
		},
		"an empty range":     {"(assert (forall ((w Real [1, x])) (<= w -5)))", values{"x": 0}, 0},
		"an open range":      {"(assert (forall ((w Real)) (<= (sin w) x)))", values{"x": 1}, 0},
		"far out":            {"(assert (forall ((w Real)) (<= w x)))", values{"x": 1e12}, rejected},
		"undefined in part":  {"(assert (forall ((w Real [-1, 1])) (<= (sqrt w) x)))", values{"x": 2}, rejected},
		"whole values":       {"(assert (forall ((i Int [0, 5])) (>= (^ (- i 2.5) 2) x)))", values{"x": 0.25}, 0},
		"both truth values":  {"(assert (forall ((r Bool)) (or r (>= x 1))))", values{"x": 0}, rejected},
		"a dependent range":  {triangle, values{"x": 0.1}, 0},
		"beyond a dependent": {triangle, values{"x": -0.1}, rejected},
	})
}

func TestACounterexampleCutsOffThePoint(t *testing.T) {
	c, script := newCertifier(t, "(assert (forall ((w Real [0, 1])) (<= (* w (- 1 w)) x)))")
	point := script.Point(values{"x": 0.2})
	judge(t, c, point)
	if len(c.Counterexamples) != 1 {
		t.Fatalf("got the counterexamples %v", c.Counterexamples)
	}
	instance := &certify.Certifier{Graph: c.Graph, Formula: c.Counterexamples[0].Instance, Precision: precision}
	expect(t, judge(t, instance, point).Bound, rejected)
}

func TestNetworksAreEnclosed(t *testing.T) {
	g := expr.NewGraph()
	network := neuraltest.Network(rand.New(rand.NewPCG(1, 2)), "Tanh", 1, 4, 1)
	x, y := g.NewVar("x"), g.NewVar("y")
	c := &certify.Certifier{Graph: g, Formula: g.Compare(expr.Eq, g.Output(network, 0, x), y), Precision: precision}
	output := neuraltest.At(network, 0.5)[0].Mid()
	expect(t, judge(t, c, []float64{0.5, output + 1e-4}).Bound, 1e-4)
}

func TestRoundingIsJudgedBesideTheTerms(t *testing.T) {
	const decay = "(define-ode flow_1 ((= d/dt[a] (- a)))) (assert (= [y] (integral 0 1 [x] flow_1)))"
	const fall = "(define-ode flow_1 ((= d/dt[a] -1))) (assert (= [y] (integral 0 T [1] flow_1)))"
	for name, c := range map[string]struct {
		script     string
		at         values
		needsDelta bool
	}{
		"metres":               {"(assert (>= x 5))", values{"x": 5 - 4e-9}, false},
		"moles":                {"(assert (>= x 5e-9))", values{"x": 1e-9}, true},
		"moles, nearly":        {"(assert (>= x 5e-9))", values{"x": 5e-9 - 1e-20}, false},
		"moles of two species": {"(assert (and (>= x y) (<= y 1e-8)))", values{"x": 1e-9, "y": 2e-9}, true},
		"a root":               {"(assert (= (sin x) 0))", values{"x": math.Pi}, false},
		"a tail":               {"(assert (<= (exp (- x)) 0))", values{"x": 30}, true},
		"large terms":          {"(assert (>= x 1e9))", values{"x": 1e9 - 1e-5}, true},
		"the better case":      {"(assert (or (>= x 5e-9) (>= y 5)))", values{"x": 4e-9, "y": 5 - 4e-9}, false},
		"an end in moles":      {decay + "(assert (= x 1e-9))", values{"x": 1e-9, "y": 0.9e-9}, true},
		"an end in molecules":  {decay, values{"x": 1e6, "y": 1e6/math.E + 1e-6}, false},
		"the floor":            {fall + "(assert (and (>= y 0) (>= T 1e-9)))", values{"T": 1 + 1e-12, "y": -1e-12}, false},
		"an invariant in moles": {
			decay + "(assert (forall_t 1 [0 1] (<= y 1e-9)))", values{"x": 2e-9, "y": 2e-9 / math.E}, true,
		},
		"a forall in moles": {"(assert (forall ((w Real [0, 2e-9])) (<= w x)))", values{"x": 1e-9}, true},
	} {
		certifier, script := newCertifier(t, c.script)
		got := judge(t, certifier, script.Point(c.at))
		if got.NeedsDelta != c.needsDelta || got.Bound == 0 || got.Bound > precision {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestFlagsGetTheValuesThatSuitTheRun(t *testing.T) {
	c, script := newCertifier(t, `(define-ode flow_1 ((= d/dt[a] 1))) (assert (= [x] (integral 0 2 [0] flow_1)))
		(assert (= p (forall_t 1 [0 2] (<= x 3)))) (assert (= q (and p (forall_t 1 [0 2] (<= x 1)))))`)
	rest, flags := c.Graph.WithoutFlags(script.Assertions)
	point := script.Point(values{"x": 2, "q": 1})
	scripttest.Run(t, 0, func(w *work.Worker) { c.SetFlags(w, point, c.Graph.And(rest...), flags) })
	expect(t, judge(t, c, point).Bound, 0)
}

func TestAStoppedCertificateClaimsNothing(t *testing.T) {
	c, script := newCertifier(t, "(assert (<= x 1))")
	scripttest.Run(t, 0, func(w *work.Worker) {
		w.Stop()
		expect(t, c.Miss(w, script.Point(nil)), rejected)
	})
}
