package exprtest

import (
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// An operator that is never drawn would escape the property tests of every engine.
func TestEveryOperatorIsDrawn(t *testing.T) {
	s := New(1, 3)
	drawn := map[expr.Op]bool{}
	for range 500 {
		expr.Walk(func(n *expr.Node) { drawn[n.Op] = true }, s.Term(3))
	}
	for op := expr.Const; op <= expr.Matan; op++ {
		if !drawn[op] {
			t.Errorf("%v is never drawn", op)
		}
	}
}

func TestABoxHoldsItsPoint(t *testing.T) {
	s := New(2, 3)
	for range 200 {
		point := s.Point()
		for i, side := range s.BoxAround(point) {
			if !side.Contains(point[i]) {
				t.Fatalf("%v is not in %v", point[i], side)
			}
		}
	}
}

func TestAValueExistsOnlyWhereItsTermIsDefined(t *testing.T) {
	s := New(3, 1)
	root := s.G.Unary(expr.Sqrt, s.Vars[0])
	if value, ok := s.Value(root, []float64{4}); !ok || !value.Contains(2) {
		t.Errorf("the root of 4 is %v, defined: %v", value, ok)
	}
	if value, ok := s.Value(root, []float64{-4}); ok {
		t.Errorf("the root of -4 is %v", value)
	}
}
