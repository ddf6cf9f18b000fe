package expr_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
)

func TestEqualTermsAreOneNode(t *testing.T) {
	s := exprtest.New(1, 2)
	g, x, y := s.G, s.Vars[0], s.Vars[1]
	tenth := g.Const(big.NewRat(1, 10))
	for name, pair := range map[string][2]*expr.Node{
		"built twice":    {g.Unary(expr.Sin, g.Add(x, y)), g.Unary(expr.Sin, g.Add(x, y))},
		"exact decimals": {g.Add(g.Add(tenth, tenth), tenth), g.Const(big.NewRat(3, 10))},
		"times one":      {g.Mul(x, g.One), x},
		"times zero":     {g.Mul(x, g.Zero), g.Zero},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: two nodes", name)
		}
	}
}

func TestSimplifyingKeepsWhereATermIsUndefined(t *testing.T) {
	s := exprtest.New(1, 1)
	g, x := s.G, s.Vars[0]
	root := g.Unary(expr.Sqrt, x)
	for name, term := range map[string]*expr.Node{
		"0·√x":    g.Mul(g.Zero, root),
		"√x − √x": g.Sum(expr.Linearize(g.Sub(root, root))),
		"(√x)⁰":   g.PowInt(root, 0),
		"(√x)²":   g.Mul(root, root),
	} {
		if _, defined := s.Value(term, []float64{-1}); defined || term.Total {
			t.Errorf("%s has a value at −1", name)
		}
	}
}

func TestCollectingLikeTermsKeepsTheValue(t *testing.T) {
	s := exprtest.New(2, 3)
	for range 1000 {
		term, point := s.Term(3), s.Point()
		want, wasDefined := s.Value(term, point)
		got, _ := s.Value(s.G.Sum(expr.Linearize(term)), point)
		if wasDefined && got.Intersect(want).IsEmpty() {
			t.Fatalf("%v at %v is %v, but collected it is %v", term, point, want, got)
		}
	}
}

// By the mean value theorem, a difference quotient lies between the derivatives nearby.
func TestPartialsAgreeWithDifferenceQuotients(t *testing.T) {
	const step, tolerance = 1e-6, 1e-4
	s := exprtest.New(3, 2)
	x, y := s.Vars[0], s.Vars[1]
	functions := []*expr.Node{s.G.Pow(x, y), s.G.Binary(expr.Atan2, x, y)}
	for op := expr.Abs + 1; op < expr.Matan; op++ {
		functions = append(functions, s.G.Unary(op, x))
	}
	for _, f := range functions {
		da, db := s.G.Partials(f)
		for i, partial := range slices.DeleteFunc([]*expr.Node{da, db}, func(n *expr.Node) bool { return n == nil }) {
			point := []float64{0.4, 0.7}
			before, ok := s.Value(f, point)
			if !ok {
				point[0]++
				before, _ = s.Value(f, point)
			}
			want, smooth := s.Value(partial, point)
			point[i] += step
			after, _ := s.Value(f, point)
			if got := (after.Mid() - before.Mid()) / step; smooth && math.Abs(got-want.Mid()) > tolerance {
				t.Errorf("%v, operand %d: the slope is %v, the partial %v", f.Op, i, got, want)
			}
		}
	}
}
