package bmc

import (
	"fmt"

	"github.com/dreach-go/dreach/bmc/internal/symmetry"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
)

// An order leaves out runs that differ from another only by the names of interchangeable instances.
//
// Write down who moves in a run, step by step and within a step component by component. Among the runs
// that the swaps turn a run into, one has the greatest such word, and no swap makes that word greater.
// So it is enough to keep the runs whose word is at least that of their image under each swap. This is
// sound only for questions that the swaps leave as they are, as they do the goal.
type order struct {
	swaps []symmetry.Swap
	pairs [][][2]int // by swap: the components that it exchanges, by the first of each pair
}

// newOrder returns an error if a swap is not a symmetry of the model.
func newOrder(model *drh.Model, swaps []symmetry.Swap) (order, error) {
	o := order{swaps: swaps}
	for i, swap := range swaps {
		permutation, err := symmetry.Verify(model, swap)
		if err != nil {
			return order{}, fmt.Errorf("swap %d is not a symmetry of the model: %w", i+1, err)
		}
		var pairs [][2]int
		for c, other := range permutation.Components {
			if c < other {
				pairs = append(pairs, [2]int{c, other})
			}
		}
		o.pairs = append(o.pairs, pairs)
	}
	return o, nil
}

func findOrder(model *drh.Model) order {
	o, _ := newOrder(model, symmetry.Find(model)) // without an order, all runs are kept
	return o
}

// ties returns, for each swap, a variable that is 1 if the two words agree before flow i, and else 0.
// They are numbers, like the modes, so that a solver carries them from step to step as constants.
func (e *encoder) ties(i int) []*smt.Term {
	s := e.step(i)
	for n := len(s.ties); n < len(e.order.pairs); n++ {
		s.ties = append(s.ties, smt.Var(fmt.Sprintf("tied_%d_%d", n, i), smt.Real))
	}
	return s.ties
}

// orderedFlow mentions the ties of flow i, so that a solver hands them on before the next jump needs them.
func (e *encoder) orderedFlow(i int) []*smt.Term {
	if i == 0 {
		return nil
	}
	var parts []*smt.Term
	for _, tie := range e.ties(i) {
		parts = append(parts, smt.Le(smt.Ratio(0, 1), tie))
	}
	return parts
}

// orderedJump says that where the words first differ, if that is in the jump after flow i, the earlier
// component is the one that moves.
func (e *encoder) orderedJump(i int) []*smt.Term {
	var parts []*smt.Term
	zero, one := smt.Ratio(0, 1), smt.Ratio(1, 1)
	for n, pairs := range e.order.pairs {
		moves, tie, next := e.moves(i), e.ties(i)[n], e.ties(i + 1)[n]
		rest := smt.Eq(next, one)
		for p := len(pairs) - 1; p >= 0; p-- {
			first, second := moves[pairs[p][0]], moves[pairs[p][1]]
			agree := smt.Or(smt.And(first, second), smt.And(smt.Not(first), smt.Not(second)))
			rest = smt.Or(smt.And(first, smt.Not(second), smt.Eq(next, zero)), smt.And(agree, rest))
		}
		if i > 0 {
			rest = smt.Or(smt.And(smt.Eq(tie, zero), smt.Eq(next, zero)), smt.And(smt.Eq(tie, one), rest))
		}
		parts = append(parts, rest)
	}
	return parts
}
