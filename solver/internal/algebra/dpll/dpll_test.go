package dpll_test

import (
	"testing"

	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
	"github.com/dreach-go/dreach/solver/internal/algebra/dpll"
	"github.com/dreach-go/dreach/solver/internal/hybrid/scripttest"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// cubes blocks each conjunction in turn, and returns a point of each.
func cubes(t *testing.T, assertions string) (points []scripttest.Values) {
	t.Helper()
	script := scripttest.Read(t, "(declare-const x Real) (declare-const y Real)"+assertions)
	scripttest.Run(t, 1000*work.Millisecond, func(w *work.Worker) {
		c := dpll.NewCubes(w, script.Graph, nil)
		c.Assert(script.Formula)
		for c.Next() == cdcl.Satisfiable {
			points = append(points, script.Values(c.Point()))
			c.Block(c.Leaves(script.Formula))
		}
	})
	return points
}

func TestOnlyConjunctionsThatTheSimplexAllowsAreListed(t *testing.T) {
	points := cubes(t, "(assert (or (= x 1) (= x 2) (= x 3))) (assert (or (= y 1) (= y 2))) (assert (>= (+ x y) 4))")
	if len(points) != 3 {
		t.Errorf("the points are %v", points)
	}
	for _, p := range points {
		if p["x"]+p["y"] < 4 {
			t.Errorf("%v is no solution", p)
		}
	}
}

func TestTheRuleOfSignsNeedsNoSearch(t *testing.T) {
	if points := cubes(t, "(assert (and (> x 0) (< y 0) (> (* x y) 0)))"); points != nil {
		t.Errorf("the points are %v", points)
	}
}
