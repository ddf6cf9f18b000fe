package pdr

import (
	"testing"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// In each step x gains 1 and y gains 2, from 0. No box keeps x below y, but a lemma does.
func race(bad func(x, y *smt.Term) *smt.Term) System {
	x, y, nextX, nextY := smt.Var("x", smt.Real), smt.Var("y", smt.Real), smt.Var("x'", smt.Real), smt.Var("y'", smt.Real)
	zero := smt.Float(0)
	return System{
		Now: []*smt.Term{x, y}, Next: []*smt.Term{nextX, nextY},
		Init: smt.And(smt.Eq(x, zero), smt.Eq(y, zero)), Bad: bad(x, y),
		Step: smt.And(smt.Eq(nextX, smt.Add(x, smt.Float(1))), smt.Eq(nextY, smt.Add(y, smt.Float(2)))),
	}
}

func TestLemmasCoverWhatIsNeverReached(t *testing.T) {
	system := race(func(x, y *smt.Term) *smt.Term { return smt.Ge(x, smt.Add(y, smt.Float(1))) })
	if lemmas, err := New(system, &solver.Stats{}).Run(t.Context(), 1); err != nil || len(lemmas) == 0 {
		t.Errorf("got %d lemmas and %v", len(lemmas), err)
	}
}

func TestNoLemmasCoverWhatIsReached(t *testing.T) {
	system := race(func(x, y *smt.Term) *smt.Term { return smt.Ge(y, smt.Add(x, smt.Float(4))) })
	if lemmas, err := New(system, &solver.Stats{}).Run(t.Context(), 1); err == nil {
		t.Errorf("got the lemmas %v", lemmas)
	}
}
