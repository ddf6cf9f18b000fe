package terms

import (
	"math"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/smt"
)

func TestASubstitutionIsSimultaneous(t *testing.T) {
	x, y := smt.Var("x", smt.Real), smt.Var("y", smt.Real)
	swapped := Substitution(map[*smt.Term]*smt.Term{x: y, y: x})(smt.Div(x, smt.Apply(smt.OpExp, y)))
	if got := Variables(swapped); !slices.Equal(got, []*smt.Term{y, x}) {
		t.Errorf("the variables are %v", got)
	}
	value := Substitution(map[*smt.Term]*smt.Term{x: smt.Float(1), y: smt.Float(3)})(swapped)
	if got := Approximate(value); math.Abs(got-3/math.E) > 1e-15 {
		t.Errorf("the value is %v", got)
	}
}

func TestASharedTermIsVisitedOnce(t *testing.T) {
	term, visits := smt.Var("x", smt.Real), 0
	for range 100 {
		term = smt.Mul(term, term)
	}
	Walk(func(*smt.Term) { visits++ }, term)
	if visits != 101 {
		t.Errorf("there were %d visits", visits)
	}
}
