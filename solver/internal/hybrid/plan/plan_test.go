package plan

import (
	"slices"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

func TestDeepeningKeepsStagesAndSharesShapes(t *testing.T) {
	g := expr.NewGraph()
	x, start, mode := g.NewVar("x"), g.NewVar("start"), g.NewVar("mode")
	flow := g.NewFlow([]*expr.Node{x}, []*expr.Node{g.Neg(x)})
	isOne := func(v *expr.Node) *expr.Node { return g.Compare(expr.Eq, v, g.One) }
	chain, assertions := NewPlanner(g).NewChain(), []*expr.Node{g.And(isOne(start), isOne(mode))}
	var before []*Stage
	for depth := range 6 {
		end := g.NewVar("end")
		step := g.And(isOne(mode), g.Along(expr.Integral, flow, g.NewVar("time"), start, end))
		if !chain.Update(append(slices.Clip(assertions), g.And(step, g.Compare(expr.Le, end, g.Zero)))) || len(chain.Stages) != depth+2 {
			t.Fatalf("depth %d has %d stages", depth, len(chain.Stages))
		}
		if depth > 0 && !slices.Equal(before[:depth], chain.Stages[:depth]) {
			t.Errorf("depth %d made its first stages anew", depth)
		}
		if depth > 2 && chain.Stages[depth].Shape != chain.Stages[depth-1].Shape {
			t.Errorf("at depth %d two like steps have different shapes", depth)
		}
		before, start, mode = slices.Clone(chain.Stages), g.NewVar("start"), g.NewVar("mode")
		assertions = append(assertions, step, g.And(isOne(mode), g.Compare(expr.Eq, start, g.Add(end, g.One))))
	}
}
