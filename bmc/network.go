package bmc

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
)

// The components of a network stand side by side, so the formula grows with the
// sum of their sizes, never with the product.

// mostModesInOneFlow is the size up to which all steps of a network share one flow. The solver reads a whole flow
// for each combination of modes that it meets, so beyond this size a step's flow has only its possible modes.
const mostModesInOneFlow = 2000

// flowOfStep returns a flow that is right for the modes that are possible in step n.
func (e *encoder) flowOfStep(n int, possible [][]int) *smt.Flow {
	size := 0
	for _, component := range e.model.Components {
		size += len(component.Modes)
	}
	isSmall := size <= mostModesInOneFlow
	if n > 0 && (isSmall || slices.EqualFunc(possible, e.steps[n-1].possible, slices.Equal)) {
		return e.steps[n-1].flow
	}
	flow := e.networkFlow(func(c, m int) bool {
		_, isPossible := slices.BinarySearch(possible[c], m)
		return isSmall || isPossible
	})
	e.flows = append(e.flows, flow)
	return flow
}

// networkFlow carries the modes as variables of rate 0, which switch the rates.
func (e *encoder) networkFlow(includes func(component, mode int) bool) *smt.Flow {
	vars, zero := e.formals(), smt.Ratio(0, 1)
	summands := make([][]*smt.Term, len(vars)+len(e.model.Components))
	for c, component := range e.model.Components {
		current := smt.Var("mode_"+component.Name, smt.Real)
		vars = append(vars, current)
		for m, mode := range component.Modes {
			if !includes(c, m) {
				continue
			}
			active := smt.Eq(current, e.codes[c][m])
			for _, v := range slices.Sorted(maps.Keys(mode.Rates)) {
				if rate := mode.Rates[v]; !isZero(rate) {
					summands[v] = append(summands[v], smt.Apply(smt.OpIte, active, rate, zero))
				}
			}
		}
	}
	rates := slices.Repeat([]*smt.Term{zero}, len(vars))
	for v := range rates {
		if summands[v] != nil {
			rates[v] = smt.Add(summands[v]...)
		}
	}
	if e.clock != nil {
		rates[e.clock.variable] = smt.Ratio(1, 1)
	}
	return smt.NewFlow(vars, rates)
}

// isZero reports whether a rate is missing, or written as 0.
func isZero(rate *smt.Term) bool {
	return rate == nil || rate.Op() == smt.OpConst && rate.Value().Sign() == 0
}

func (e *encoder) networkInvariants(s *step) (parts []*smt.Term) {
	for c, component := range e.model.Components {
		for _, m := range s.possible[c] {
			if invariant := component.Modes[m].Invariant; len(invariant.Args()) > 0 {
				holds := smt.ForallT(s.flow, s.duration, s.atEnd(invariant))
				parts = append(parts, smt.Or(smt.Not(e.inMode(s, c, m)), holds))
			}
		}
	}
	return parts
}

// sharing says whose jumps may set which variables.
type sharing struct {
	settable [][]int // by component: the variables, in order
	setters  []int   // by variable: the number of components
}

func newSharing(model *drh.Model) sharing {
	s := sharing{setters: make([]int, len(model.Variables))}
	for _, component := range model.Components {
		var vars []int
		for _, mode := range component.Modes {
			for _, j := range mode.Jumps {
				vars = append(vars, j.Sets...)
			}
		}
		slices.Sort(vars)
		vars = slices.Compact(vars)
		for _, v := range vars {
			s.setters[v]++
		}
		s.settable = append(s.settable, vars)
	}
	return s
}

func signed(flag *smt.Term, positive bool) *smt.Term {
	if positive {
		return flag
	}
	return smt.Not(flag)
}

// A networkJump lets each component jump or stay. Flags tell the others whether it
// moved, and whether it set a variable that several of them can set.
type networkJump struct {
	*encoder
	index  int // of the flow before it
	across func(*smt.Term) *smt.Term
	kept   []*smt.Term   // by variable: the formula that it keeps its value
	setBy  [][]*smt.Term // by variable: the flags of the components so far that can set it
}

func (e *encoder) networkJump(i int, across func(*smt.Term) *smt.Term, kept []*smt.Term) *smt.Term {
	n := networkJump{e, i, across, kept, make([][]*smt.Term, len(kept))}
	var parts []*smt.Term
	for c := range e.model.Components {
		parts = append(parts, n.choices(c))
	}
	for v, flags := range n.setBy {
		if len(flags) != 1 {
			parts = append(parts, smt.Or(append(flags, kept[v])...))
		}
	}
	parts = append(parts, smt.Or(e.moves(i)...))
	return smt.And(append(parts, e.orderedJump(i)...)...)
}

// moves returns, for each component, the flag that it takes part in the jump after flow i.
func (e *encoder) moves(i int) []*smt.Term {
	s := e.step(i)
	if s.moves == nil {
		for _, component := range e.model.Components {
			s.moves = append(s.moves, smt.Var(fmt.Sprintf("moves_%s_%d", component.Name, i), smt.Bool))
		}
	}
	return s.moves
}

// choices says that a component stays or takes one of its jumps.
func (n networkJump) choices(c int) *smt.Term {
	component := n.model.Components[c]
	for _, v := range n.sharing.settable[c] {
		name := fmt.Sprintf("sets_%s_%s_%d", component.Name, n.model.Variables[v].Now.Name(), n.index)
		n.setBy[v] = append(n.setBy[v], smt.Var(name, smt.Bool))
	}
	s, next := n.step(n.index), n.step(n.index+1)
	var stays, jumps []*smt.Term
	for _, m := range s.possible[c] {
		stays = append(stays, smt.And(n.inMode(s, c, m), n.inMode(next, c, m)))
		for _, j := range component.Modes[m].Jumps {
			from, to := n.inMode(s, c, m), n.inMode(next, c, j.Target)
			jumps = append(jumps, smt.And(from, to, n.across(j.Guard), n.across(j.Reset), n.effects(c, j, true)))
		}
	}
	stay := smt.And(smt.Or(stays...), n.effects(c, drh.Jump{}, false))
	return smt.Or(append([]*smt.Term{stay}, jumps...)...)
}

// effects sets the flags of a component as its jump demands.
func (n networkJump) effects(c int, j drh.Jump, moves bool) *smt.Term {
	all := []*smt.Term{signed(n.moves(n.index)[c], moves)}
	labels := n.step(n.index).labels
	for _, label := range n.model.Components[c].Labels {
		if labels[label] == nil {
			labels[label] = smt.Var(fmt.Sprintf("sync_%s_%d", label, n.index), smt.Bool)
		}
		all = append(all, signed(labels[label], slices.Contains(j.Labels, label)))
	}
	sets := make(map[int]bool, len(j.Sets))
	for _, v := range j.Sets {
		sets[v] = true
	}
	for _, v := range n.sharing.settable[c] {
		if n.sharing.setters[v] > 1 {
			all = append(all, signed(n.setBy[v][len(n.setBy[v])-1], sets[v]))
		} else if !sets[v] {
			all = append(all, n.kept[v])
		}
	}
	return smt.And(all...)
}
