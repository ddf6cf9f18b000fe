package certify_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/evidence/certify"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// Along swing, x is sin t and y is cos t.
const swing = `(define-ode flow_1 ((= d/dt[a] b) (= d/dt[b] (- a)))) (assert (= [x y] (integral 0 T [0 1] flow_1)))`

func swung(time float64) values { return values{"T": time, "x": math.Sin(time), "y": math.Cos(time)} }

// rate is a flow in which x starts at 0 with the rate given, and y falls from -1, for the time T.
func rate(term string) string {
	return "(define-ode flow_1 ((= d/dt[a] " + term + ") (= d/dt[b] -1))) (assert (= [x y] (integral 0 T [0 -1] flow_1)))"
}

func TestEndsOfFlows(t *testing.T) {
	atOne := values{"T": 1, "x": 1, "y": -2}
	runTrials(t, map[string]trial{
		"many turns":       {swing, swung(40), 0},
		"no time":          {swing, swung(0), 0},
		"the last is off":  {swing, values{"T": 1, "x": math.Sin(1), "y": math.Cos(1) + 2e-4}, 2e-4},
		"the first is off": {swing, values{"T": 1, "x": math.Sin(1) - 2e-4, "y": math.Cos(1)}, 2e-4},
		"backward":         {swing, swung(-1e-9), rejected},
		"through a pole": {
			"(define-ode flow_1 ((= d/dt[a] (* a a)))) (assert (= [x] (integral 0 2 [1] flow_1)))", values{"x": -1}, rejected,
		},
		"an undefined start": {
			"(define-ode flow_1 ((= d/dt[a] 0))) (assert (= [x] (integral 0 1 [(sqrt y)] flow_1)))", values{"y": -1e-9}, rejected,
		},
		"a defined rate":         {rate("(+ 1 (* k (sqrt (- b))))"), atOne, 0},
		"undefined, times 0":     {rate("(+ 1 (* k (sqrt b)))"), atOne, rejected},
		"undefined, less itself": {rate("(+ 1 (- (log b) (log b)))"), atOne, rejected},
		"undefined later":        {rate("(+ 1 (* k (sqrt (+ b 1.5))))"), atOne, rejected},
		"undefined condition":    {rate("(ite (> (sqrt b) 1) 1 (+ 1 k))"), atOne, rejected},
		"undefined, for no time": {rate("(sqrt b)"), values{"y": -1}, 0},
		"not even briefly": {
			"(define-ode flow_1 ((= d/dt[a] (ite (<= a 1) 1 -1)))) (assert (= [x] (integral 0 T [1] flow_1)))",
			values{"T": 1e-14, "x": 1}, rejected,
		},
		"across a switch": {rate("(ite (<= a 0.5) 1 3)"), values{"T": 1, "x": 2, "y": -2}, 0},
		"no way on":       {rate("(ite (<= a 0) 1 -1)"), values{"T": 1, "y": -2}, rejected},
	})
}

func TestFormulasAlongFlows(t *testing.T) {
	always := func(window, body string) string { return swing + "(assert (forall_t 1 " + window + " " + body + "))" }
	never := func(window, body string) string {
		return swing + "(assert (not (forall_t 1 " + window + " " + body + ")))"
	}
	runTrials(t, map[string]trial{
		"touching":             {always("[0 T]", "(<= x 1)"), swung(3), 0},
		"over, in the middle":  {always("[0 T]", "(<= x 0.9995)"), swung(3), 0.0005},
		"the second conjunct":  {always("[0 T]", "(and (<= y 2) (<= x 0.9))"), swung(3), rejected},
		"an identity":          {always("[0 T]", "(<= (+ (* x x) (* y y)) 1.0001)"), swung(3), 0},
		"a narrow gap":         {always("[0 T]", "(>= (/ (^ (- x 0.3137) 2) 1e-12) 1)"), swung(1), rejected},
		"at the only instant":  {always("[0 T]", "(<= y 0.5)"), swung(0), rejected},
		"undefined on the way": {always("[0 T]", "(<= (sqrt y) 2)"), swung(2), rejected},
		"before the top":       {always("[0 0.5]", "(<= x 0.5)"), swung(3), 0},
		"at a window's end":    {always("[0 0.524]", "(<= x 0.5)"), swung(3), math.Sin(0.524) - 0.5},
		"at a window's start":  {always("[20.9 23]", "(<= x 0.887)"), swung(23), math.Sin(20.9) - 0.887},
		"after the flow":       {always("[4 5]", "(<= x -2)"), swung(3), 0},
		"an undefined window":  {always("[0 (sqrt y)]", "(<= x 2)"), swung(3), rejected},
		"sometime":             {never("[0 T]", "(< x 0.99999)"), swung(3), 0},
		"at one instant":       {never("[0 T]", "(distinct x 0.3137)"), swung(1), 0},
		"nearly":               {never("[0 T]", "(< x 1.0005)"), swung(3), 0.0005},
		"only after the end":   {never("[0 T]", "(< x 0.9)"), swung(1), rejected},
		"only after a window":  {never("[0 1]", "(< x 0.9)"), swung(3), rejected},
		"only before a window": {never("[2.1 3]", "(< x 0.9)"), swung(3), rejected},
		"in a window of one":   {never("[0.1 0.1]", "(< x 0.09)"), swung(3), 0},
		"in no window":         {never("[1 0.5]", "(< x -2)"), swung(3), rejected},
		"past the flow":        {never("[4 5]", "(< x -2)"), swung(3), rejected},
		"for no time":          {never("[0 T]", "(< y 0.5)"), swung(0), 0},
		"asserted first": {
			`(define-ode flow_1 ((= d/dt[a] 1))) (assert (or q (forall_t 1 [0 T] (<= x 1))))
			(assert (or q (= [x] (integral 0 T [0] flow_1))))`, values{"T": 2, "x": 2}, rejected,
		},
		"of a flow not taken": {
			`(define-ode flow_1 ((= d/dt[a] 1))) (define-ode flow_2 ((= d/dt[a] 2))) (assert (forall_t 1 [0 T] (<= x 1)))
			(assert (or (= [x] (integral 0 T [0] flow_1)) (= [x] (integral 0 T [0] flow_2))))`, values{"T": 2, "x": 4}, 0,
		},
	})
}

func TestAnInvariantBindsToAFlowOfNothing(t *testing.T) {
	g := expr.NewGraph()
	flow := g.NewFlow(nil, nil)
	formula := g.And(g.Along(expr.Integral, flow, g.One), g.Along(expr.Always, flow, g.False))
	expect(t, judge(t, &certify.Certifier{Graph: g, Formula: formula, Precision: precision}, nil).Bound, rejected)
}

func TestSignals(t *testing.T) {
	const driven = `(define-ode flow_1 ((= d/dt[a] u))) (assert (= [x] (integral 0 3 [0] flow_1)))
		(assert (forall_t 1 [0 3] (<= x 1.5)))`
	for name, c := range map[string]struct {
		signal    expr.Signal
		end, miss float64
	}{
		"none":                 {nil, 0, 0},
		"up and down":          {expr.Signal{{Value: 1}, {From: 1, Value: -1}}, -1, 0},
		"too far up":           {expr.Signal{{Value: 1}, {From: 2, Value: -1}}, 1, rejected},
		"just out of range":    {expr.Signal{{Value: -1.0002}}, -3.0006, 0.0002},
		"out of order":         {expr.Signal{{Value: 0}, {From: 2}, {From: 1}}, 0, rejected},
		"late from the outset": {expr.Signal{{From: 1}}, 0, rejected},
	} {
		t.Run(name, func(t *testing.T) {
			certifier, script := newCertifier(t, driven)
			certifier.Signals = expr.Signals{script.Assertions[0]: {c.signal}}
			expect(t, judge(t, certifier, script.Point(values{"x": c.end})).Bound, c.miss)
		})
	}
}

// The solution of a′ = r·a·(1 − a/size) has a closed form, whatever the units.
func TestPlantedMissesInAnyUnits(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 0))
		size := math.Pow(10, float64(random.IntN(8)-4))
		growth, start, time := 0.5+random.Float64(), 0.01+random.Float64(), 5*random.Float64()
		end := size / (1 + (1/start-1)*math.Exp(-growth*time))
		c, script := newCertifier(t, fmt.Sprintf(`(define-ode flow_1 ((= d/dt[a] (* %g a (- 1 (/ a %g))))))
			(assert (and (<= x %g) (= [y] (integral 0 T [x] flow_1))))`, growth, size, 2*size))
		exact := judge(t, c, script.Point(values{"x": start * size, "y": end, "T": time}))
		off := judge(t, c, script.Point(values{"x": start * size, "y": end + 1e-7*size, "T": time}))
		if exact.NeedsDelta || !off.NeedsDelta || off.Bound < 0.999e-7*size || off.Bound > 1.1e-7*size {
			t.Errorf("seed %d, size %g: got %+v at the end, and %+v off it", seed, size, exact, off)
		}
	}
}
