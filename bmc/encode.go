package bmc

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// An encoder unrolls a model. Each part of the formula speaks of one step and the
// next, whatever the depth, so a solver can keep all but the goal.
type encoder struct {
	model   *drh.Model
	options Options
	network bool
	codes   [][]*smt.Term // by component and mode: the value of the mode variable
	flows   []*smt.Flow   // one per mode, or one for a whole network
	setters [][]int       // by variable: the components whose jumps may set it
	starts  [][]int       // by component: the modes of the first flow, unless they are the initial ones
	steps   []*step
}

// A step holds the variables of one flow.
type step struct {
	start, end []*smt.Term
	duration   *smt.Term
	modes      []*smt.Term          // by component
	possible   [][]int              // by component: the modes that paths reach here
	labels     map[string]*smt.Term // of the jump that follows

	atStart, atEnd func(*smt.Term) *smt.Term // rename the model's variables
}

func newEncoder(model *drh.Model, options Options) *encoder {
	e := &encoder{model: model, options: options, network: model.Components[0].Name != ""}
	for _, c := range model.Components {
		codes := make([]*smt.Term, len(c.Modes))
		for m := range c.Modes {
			codes[m] = smt.Ratio(int64(m+1), 1)
		}
		if !slices.ContainsFunc(c.Modes, func(m drh.Mode) bool { return !isSmallNumeral(m.Name) }) {
			for m, mode := range c.Modes {
				number, _ := new(big.Rat).SetString(mode.Name)
				codes[m] = smt.Const(number)
			}
		}
		e.codes = append(e.codes, codes)
	}
	if e.network {
		e.flows, e.setters = []*smt.Flow{e.networkFlow()}, setters(model)
		return e
	}
	for _, mode := range model.Components[0].Modes {
		rates := make([]*smt.Term, len(model.Variables))
		for i := range rates {
			if rates[i] = mode.Rates[i]; rates[i] == nil {
				rates[i] = smt.Ratio(0, 1)
			}
		}
		e.flows = append(e.flows, smt.NewFlow(e.formals(), rates))
	}
	return e
}

func isSmallNumeral(name string) bool {
	return len(name) < 10 && !slices.ContainsFunc([]byte(name), func(c byte) bool { return c < '0' || c > '9' })
}

func (e *encoder) formals() []*smt.Term {
	vars := make([]*smt.Term, len(e.model.Variables))
	for i, v := range e.model.Variables {
		vars[i] = v.Now
	}
	return vars
}

func (e *encoder) step(i int) *step {
	for n := len(e.steps); n <= i; n++ {
		s := &step{duration: smt.Var(fmt.Sprint("time_", n), smt.Real), labels: map[string]*smt.Term{}}
		for _, v := range e.model.Variables {
			s.start = append(s.start, smt.Var(fmt.Sprintf("%s_%d_0", v.Now.Name(), n), smt.Real))
			s.end = append(s.end, smt.Var(fmt.Sprintf("%s_%d_t", v.Now.Name(), n), smt.Real))
		}
		for c, component := range e.model.Components {
			name := fmt.Sprint("mode_", n)
			if e.network {
				name = fmt.Sprintf("mode_%s_%d", component.Name, n)
			}
			s.modes, s.possible = append(s.modes, smt.Var(name, smt.Real)), append(s.possible, e.possibleModes(c, n))
		}
		s.atStart, s.atEnd = e.renaming(s.start, nil), e.renaming(s.end, nil)
		e.steps = append(e.steps, s)
	}
	return e.steps[i]
}

func (e *encoder) renaming(now, next []*smt.Term) func(*smt.Term) *smt.Term {
	values := map[*smt.Term]*smt.Term{}
	for i, v := range e.model.Variables {
		if values[v.Now] = now[i]; next != nil {
			values[v.Next] = next[i]
		}
	}
	return terms.Substitution(values)
}

func (e *encoder) possibleModes(c, depth int) []int {
	component := e.model.Components[c]
	modes := []int{component.Start}
	if e.starts != nil {
		modes = slices.Clone(e.starts[c])
	}
	if depth > 0 {
		before := e.steps[depth-1].possible[c]
		if modes = nil; e.network { // a component may stay
			modes = slices.Clone(before)
		}
		for _, m := range before {
			for _, j := range component.Modes[m].Jumps {
				modes = append(modes, j.Target)
			}
		}
	}
	if path := e.options.Path; path != nil {
		modes = slices.DeleteFunc(modes, func(m int) bool { return depth >= len(path) || component.Modes[m].Name != path[depth] })
	}
	slices.Sort(modes)
	return slices.Compact(modes)
}

func (s *step) allows(c, mode int) bool {
	_, found := slices.BinarySearch(s.possible[c], mode)
	return found
}

func (e *encoder) inMode(s *step, c, mode int) *smt.Term { return smt.Eq(s.modes[c], e.codes[c][mode]) }

func within(x *smt.Term, r drh.Range) *smt.Term { return smt.And(smt.Le(r.Lo, x), smt.Le(x, r.Hi)) }

func (e *encoder) inRanges(state []*smt.Term) *smt.Term {
	bounds := make([]*smt.Term, len(state))
	for i, v := range e.model.Variables {
		bounds[i] = within(state[i], v.Range)
	}
	return smt.And(bounds...)
}

func (e *encoder) init() *smt.Term {
	s := e.step(0)
	parts := []*smt.Term{s.atStart(e.model.Init), e.inRanges(s.start)}
	for c, component := range e.model.Components {
		parts = append(parts, e.inMode(s, c, component.Start))
	}
	return smt.And(parts...)
}

// flow returns flow i, with the ranges at its end.
func (e *encoder) flow(i int) *smt.Term {
	return smt.And(e.motion(i, e.options.RangesAlways), e.inRanges(e.step(i).end))
}

func (e *encoder) motion(i int, keepRanges bool) *smt.Term {
	s := e.step(i)
	along := func(flow *smt.Flow, start, end []*smt.Term) []*smt.Term {
		parts := []*smt.Term{smt.Integral(flow, s.duration, start, end)}
		if keepRanges {
			parts = append(parts, smt.ForallT(flow, s.duration, e.inRanges(s.end)))
		}
		return parts
	}
	if e.network {
		parts := along(e.flows[0], slices.Concat(s.start, s.modes), slices.Concat(s.end, s.modes))
		return smt.And(append(append(parts, e.networkInvariants(s)...), within(s.duration, e.model.Time))...)
	}
	var choices []*smt.Term
	for _, m := range s.possible[0] {
		parts := append([]*smt.Term{e.inMode(s, 0, m)}, along(e.flows[m], s.start, s.end)...)
		if invariant := e.model.Components[0].Modes[m].Invariant; len(invariant.Args()) > 0 {
			parts = append(parts, smt.ForallT(e.flows[m], s.duration, s.atEnd(invariant)))
		}
		choices = append(choices, smt.And(parts...))
	}
	return smt.And(smt.Or(choices...), within(s.duration, e.model.Time))
}

// jump returns the jump after flow i, with the ranges at its end.
func (e *encoder) jump(i int) *smt.Term {
	s, next := e.step(i), e.step(i+1)
	across, kept := e.renaming(s.end, next.start), make([]*smt.Term, len(s.end))
	for v := range kept {
		kept[v] = smt.Eq(next.start[v], s.end[v])
	}
	if e.network {
		return smt.And(e.networkJump(i, across, kept), e.inRanges(next.start))
	}
	var choices []*smt.Term
	for _, m := range s.possible[0] {
		from := e.inMode(s, 0, m)
		for _, j := range e.model.Components[0].Modes[m].Jumps {
			if !next.allows(0, j.Target) {
				continue
			}
			parts := []*smt.Term{from, e.inMode(next, 0, j.Target), across(j.Guard), across(j.Reset)}
			for v := range kept {
				if !slices.Contains(j.Sets, v) {
					parts = append(parts, kept[v])
				}
			}
			choices = append(choices, smt.And(parts...))
		}
	}
	return smt.And(smt.Or(choices...), e.inRanges(next.start))
}

// goal returns the goal at the end of flow i. It has no operands if no path of
// that length leads to a goal's modes.
func (e *encoder) goal(i int) *smt.Term {
	s := e.step(i)
	var choices []*smt.Term
	for _, g := range e.model.Goals {
		parts, possible := []*smt.Term{s.atEnd(g.Formula)}, true
		for c := range e.model.Components {
			if m, named := g.Modes[c]; named {
				parts, possible = append(parts, e.inMode(s, c, m)), possible && s.allows(c, m)
			}
		}
		if possible {
			choices = append(choices, smt.And(parts...))
		}
	}
	return smt.Or(choices...)
}

// formula returns the assertions for exactly that many jumps.
func (e *encoder) formula(depth int) []*smt.Term {
	parts := []*smt.Term{e.init(), e.flow(0)}
	for i := range depth {
		parts = append(parts, e.jump(i), e.flow(i+1))
	}
	return append(parts, e.goal(depth))
}
