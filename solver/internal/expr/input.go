package expr

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/dreach-go/dreach/smt"
)

// An Input is a variable of some rates that may be any measurable function of time with
// values from Lo to Hi. Those are closed terms.
type Input struct{ Var, Lo, Hi *Node }

// A Piece of a signal holds a value from some time on, counted from the start of the flow.
type Piece struct{ From, Value float64 }

// A Signal is a piecewise constant function. Its pieces are in order, and the first is from 0.
type Signal []Piece

// At returns the value that the signal takes from the time t on, and when the next piece begins.
func (s Signal) At(t float64) (value, until float64) {
	next := max(sort.Search(len(s), func(i int) bool { return s[i].From > t }), 1)
	if next == len(s) {
		return s[next-1].Value, math.Inf(1)
	}
	return s[next-1].Value, s[next].From
}

// Signals gives integrals a signal for each input of their flow.
type Signals map[*Node][]Signal

// Held returns the system in which the inputs of f follow its variables, with the rate 0.
// The rates may be a special case of those of f.
func (f *Flow) Held(g *Graph, rates []*Node) (vars, heldRates []*Node) {
	vars, heldRates = slices.Clip(f.Vars), slices.Clip(rates)
	for _, input := range f.Inputs {
		vars = append(vars, input.Var)
		heldRates = append(heldRates, g.Zero)
	}
	return vars, heldRates
}

// input lowers an input, which only the rates of a flow may hold.
func (l *Lowering) input(t *smt.Term) *Node {
	if !l.inRates {
		l.refuse(fmt.Sprintf("the input %s may stand only in a rate", t.Name()))
	}
	if known, ok := l.inputs[t]; ok {
		return known.Var
	}
	lo, hi := t.InputRange()
	input := Input{l.fresh(t, false), l.lower(lo, true), l.lower(hi, true)}
	if !input.Lo.Closed || !input.Hi.Closed {
		l.refuse(fmt.Sprintf("the range of the input %s must be constant", t.Name()))
	}
	if l.g.Compare(Le, input.Lo, input.Hi) == l.g.False {
		l.refuse(fmt.Sprintf("the range of the input %s is empty", t.Name()))
	}
	if l.err == nil {
		l.inputs[t] = input
	}
	return input.Var
}

// KnownInput returns the variable of an input, or nil if no lowered flow held it.
func (l *Lowering) KnownInput(t *smt.Term) *Node { return l.inputs[t].Var }
