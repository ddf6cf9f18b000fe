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

// networkFlow carries the modes as variables of rate 0, which switch the rates.
func (e *encoder) networkFlow() *smt.Flow {
	vars, zero := e.formals(), smt.Ratio(0, 1)
	summands := make([][]*smt.Term, len(vars)+len(e.model.Components))
	for c, component := range e.model.Components {
		current := smt.Var("mode_"+component.Name, smt.Real)
		vars = append(vars, current)
		for m, mode := range component.Modes {
			active := smt.Eq(current, e.codes[c][m])
			for _, v := range slices.Sorted(maps.Keys(mode.Rates)) {
				if rate := mode.Rates[v]; rate.Op() != smt.OpConst || rate.Value().Sign() != 0 {
					summands[v] = append(summands[v], smt.Apply(smt.OpIte, active, rate, zero))
				}
			}
		}
	}
	rates := make([]*smt.Term, len(vars))
	for v := range rates {
		if rates[v] = zero; summands[v] != nil {
			rates[v] = smt.Add(summands[v]...)
		}
	}
	return smt.NewFlow(vars, rates)
}

func (e *encoder) networkInvariants(s *step) (parts []*smt.Term) {
	for c, component := range e.model.Components {
		for _, m := range s.possible[c] {
			if invariant := component.Modes[m].Invariant; len(invariant.Args()) > 0 {
				parts = append(parts, smt.Or(smt.Not(e.inMode(s, c, m)), smt.ForallT(e.flows[0], s.duration, s.atEnd(invariant))))
			}
		}
	}
	return parts
}

func setters(model *drh.Model) [][]int {
	byVariable := make([][]int, len(model.Variables))
	for c, component := range model.Components {
		for _, mode := range component.Modes {
			for _, j := range mode.Jumps {
				for _, v := range j.Sets {
					if !slices.Contains(byVariable[v], c) {
						byVariable[v] = append(byVariable[v], c)
					}
				}
			}
		}
	}
	return byVariable
}

func signed(flag *smt.Term, positive bool) *smt.Term {
	if positive {
		return flag
	}
	return smt.Not(flag)
}

// networkJump lets each component jump or stay. Flags tell the others whether it
// moved, and whether it set a variable that several of them can set.
func (e *encoder) networkJump(i int, across func(*smt.Term) *smt.Term, kept []*smt.Term) *smt.Term {
	s, next := e.step(i), e.step(i+1)
	var parts, moved []*smt.Term
	setBy := make([][]*smt.Term, len(kept))
	for c, component := range e.model.Components {
		moves := smt.Var(fmt.Sprintf("moves_%s_%d", component.Name, i), smt.Bool)
		var settable []int
		for v := range kept {
			if slices.Contains(e.setters[v], c) {
				settable = append(settable, v)
				setBy[v] = append(setBy[v], smt.Var(fmt.Sprintf("sets_%s_%s_%d", component.Name, e.model.Variables[v].Now.Name(), i), smt.Bool))
			}
		}
		effects := func(j drh.Jump, jumps bool) *smt.Term {
			all := []*smt.Term{signed(moves, jumps)}
			for _, label := range component.Labels {
				if s.labels[label] == nil {
					s.labels[label] = smt.Var(fmt.Sprintf("sync_%s_%d", label, i), smt.Bool)
				}
				all = append(all, signed(s.labels[label], slices.Contains(j.Labels, label)))
			}
			for _, v := range settable {
				if sets := slices.Contains(j.Sets, v); len(e.setters[v]) > 1 {
					all = append(all, signed(setBy[v][len(setBy[v])-1], sets))
				} else if !sets {
					all = append(all, kept[v])
				}
			}
			return smt.And(all...)
		}
		var stays, choices []*smt.Term
		for _, m := range s.possible[c] {
			stays = append(stays, smt.And(e.inMode(s, c, m), e.inMode(next, c, m)))
			for _, j := range component.Modes[m].Jumps {
				choices = append(choices, smt.And(e.inMode(s, c, m), e.inMode(next, c, j.Target), across(j.Guard), across(j.Reset), effects(j, true)))
			}
		}
		stay := smt.And(smt.Or(stays...), effects(drh.Jump{}, false))
		parts, moved = append(parts, smt.Or(append([]*smt.Term{stay}, choices...)...)), append(moved, moves)
	}
	for v := range kept {
		if len(setBy[v]) != 1 {
			parts = append(parts, smt.Or(append(setBy[v], kept[v])...))
		}
	}
	return smt.And(append(parts, smt.Or(moved...))...)
}
