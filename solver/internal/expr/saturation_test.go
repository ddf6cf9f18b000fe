package expr_test

import (
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
)

func TestDividingOutKeepsValuesAndPoles(t *testing.T) {
	s, changed := exprtest.New(4, 2), 0
	g := s.G
	for range 2000 {
		shared, point := s.Term(2), s.Point()
		rate := g.Div(g.Mul(s.Term(1), g.Sub(s.Term(0), shared)), g.Add(g.Mul(g.Int(3), shared), s.Term(1)))
		divided := g.DivideOut(s.Vars, []*expr.Node{rate, g.Zero})[0]
		if divided != rate {
			changed++
		}
		want, wasDefined := s.Value(rate, point)
		got, isDefined := s.Value(divided, point)
		if wasDefined && got.Intersect(want).IsEmpty() || want.IsEmpty() && isDefined {
			t.Fatalf("at %v a rate is %v, but divided out it is %v", point, want, got)
		}
	}
	if changed < 100 {
		t.Errorf("only %d rates were changed", changed)
	}
}

func TestASlopeAgreesWithADifferenceQuotient(t *testing.T) {
	const step = 1e-7
	s := exprtest.New(5, 2)
	for range 2000 {
		term, point := s.Term(3), []float64{0.1 + s.Float64(), 0.1 + s.Float64()}
		want, isSmooth := s.Value(s.G.Slope(term, s.Vars, []*expr.Node{s.G.One, s.G.Int(-2)}), point)
		before, _ := s.Value(term, []float64{point[0] - step, point[1] + 2*step})
		after, isDefined := s.Value(term, []float64{point[0] + step, point[1] - 2*step})
		got := (after.Mid() - before.Mid()) / (2 * step)
		if tolerance := 1e-4 * (1 + want.Mag() + after.Mag()); isSmooth && isDefined && (got < want.Lo-tolerance || got > want.Hi+tolerance) {
			t.Fatalf("at %v the slope is %v, but the difference quotient %v", point, want, got)
		}
	}
}
