package smt_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

func TestATermKeepsItsOwnCopyOfANumber(t *testing.T) {
	third := big.NewRat(1, 3)
	term := smt.Const(third)
	third.SetInt64(5)
	if got := term.Value(); got.Cmp(big.NewRat(1, 3)) != 0 {
		t.Errorf("the constant has become %v", got)
	}
}

func TestAnIllFormedTermIsAnErrorAndNoPanic(t *testing.T) {
	x, p := smt.Var("x", smt.Real), smt.Var("p", smt.Bool)
	for name, term := range map[string]*smt.Term{
		"a formula as a number": smt.Le(smt.Add(x, p), x),
		"a number as a formula": smt.And(p, x),
		"too many operands":     smt.Le(smt.Apply(smt.OpSin, x, x), x),
		"no number":             smt.Le(x, smt.Float(math.NaN())),
		"a nil operand":         smt.Le(x, nil),
	} {
		if err := solver.New(solver.Options{}).Assert(term); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}
