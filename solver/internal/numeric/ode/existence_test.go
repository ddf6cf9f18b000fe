package ode

import (
	"testing"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

func TestOnlyAThresholdThatIsCrossedAtOnceLeavesASolution(t *testing.T) {
	g := expr.NewGraph()
	x := g.NewVar("x")
	below := g.Compare(expr.Lt, g.Unary(expr.Exp, x), g.Int(2))
	for _, test := range []struct {
		before, after int64
		want          bool
	}{{1, 3, true}, {-2, -1, true}, {1, -1, false}, {1, 0, false}} {
		rate := g.Ite(below, g.Negate(below), g.Int(test.before), g.Int(test.after))
		thresholds := compileThresholds(g, below, []*expr.Node{x}, []*expr.Node{rate})
		if got := isCrossed(thresholds, []interval.Interval{{Lo: 0.6, Hi: 0.8}}); got != test.want {
			t.Errorf("with the rates %d and %d: %v, want %v", test.before, test.after, got, test.want)
		}
	}
}

func TestARootOfAConcentrationExistsOnlyIfThatCannotFall(t *testing.T) {
	for inflow, want := range map[int64]bool{1: true, -1: false} {
		g := expr.NewGraph()
		vars := []*expr.Node{g.NewVar("x"), g.NewVar("y"), g.NewVar("z")}
		rates := []*expr.Node{g.Sub(g.Int(inflow), vars[0]), g.Sub(vars[0], vars[1]), g.Pow(vars[1], g.Float(2.5))}
		in := start(Compile(g, vars, rates), make([]interval.Interval, len(vars)), everyday)
		for range 30 {
			if !in.Next(0.01) {
				in.Exists = false
				break
			}
			in.Advance(in.H)
		}
		if in.Exists != want {
			t.Errorf("with the inflow %d: %v, want %v", inflow, in.Exists, want)
		}
	}
}
