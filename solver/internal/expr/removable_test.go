package expr_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/hybrid/scripttest"
)

// rateAt returns the value that a flow gives a rate in v, and whether it has one.
func rateAt(t *testing.T, rate string, v float64) (float64, bool) {
	t.Helper()
	script := scripttest.Read(t, fmt.Sprintf(`(set-logic QF_NRA_ODE)
		(declare-fun v () Real) (declare-fun v_0 () Real) (declare-fun v_t () Real) (declare-fun time () Real)
		(define-ode flow_1 ((= d/dt[v] %s)))
		(assert (= [v_t] (integral 0. time [v_0] flow_1)))`, rate))
	var flow *expr.Flow
	expr.Walk(func(n *expr.Node) {
		if n.Op == expr.Integral {
			flow = n.Flow
		}
	}, script.Formula)
	value, defined := exprtest.Source{Vars: flow.Vars}.Value(flow.Rates[0], []float64{v})
	return value.Mid(), defined
}

func TestARateMeansItsLimitAtARemovableSingularity(t *testing.T) {
	tests := []struct {
		rate      string
		at, limit float64
		elsewhere func(v float64) float64
	}{
		{"(/ v (- (exp v) 1))", 0, 1, func(v float64) float64 { return v / math.Expm1(v) }},
		{"(/ (- (exp v) 1) v)", 0, 1, func(v float64) float64 { return math.Expm1(v) / v }},
		{
			"(/ (* 0.1 (+ v 40)) (- 1 (exp (/ (- (+ v 40)) 10))))", -40, 1,
			func(v float64) float64 { return -0.1 * (v + 40) / math.Expm1(-(v+40)/10) },
		},
		{
			"(/ (- 25 v) (- (* 3 (exp (- 2.5 (* 0.1 v)))) 3))", 25, 10.0 / 3,
			func(v float64) float64 { return (25 - v) / (3 * math.Expm1(2.5-0.1*v)) },
		},
		{"(/ (sin (* 2 v)) v)", 0, 2, func(v float64) float64 { return math.Sin(2*v) / v }},
		{"(/ v (sinh (/ v 4)))", 0, 4, func(v float64) float64 { return v / math.Sinh(v/4) }},
		{"(+ 1 (* 0 (/ 1 v)))", 0, 1, func(float64) float64 { return 1 }},
	}
	for _, test := range tests {
		if got, ok := rateAt(t, test.rate, test.at); !ok || math.Abs(got-test.limit) > 1e-12 {
			t.Errorf("%s at %v is %v (defined: %v), want %v", test.rate, test.at, got, ok, test.limit)
		}
		for _, v := range []float64{test.at - 7, test.at + 0.25} {
			if got, _ := rateAt(t, test.rate, v); math.Abs(got-test.elsewhere(v)) > 1e-10 {
				t.Errorf("%s at %v is %v, want %v", test.rate, v, got, test.elsewhere(v))
			}
		}
	}
}

func TestAPoleStaysUndefined(t *testing.T) {
	for _, rate := range []string{
		"(/ 1 (- (exp v) 1))",
		"(/ (+ v 1) (- (exp v) 1))",
		"(/ v (* v (- (exp v) 1)))",
		"(/ (* v (log v)) (- (exp v) 1))",
		"(* 0 (log v))",
	} {
		if got, ok := rateAt(t, rate, 0); ok {
			t.Errorf("%s has the value %v at 0", rate, got)
		}
	}
}
