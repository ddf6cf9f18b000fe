package bmc

import (
	"io"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Encode writes the formula for exactly MaxDepth jumps as an SMT-LIB script. A gap counts as a goal.
func Encode(w io.Writer, model *drh.Model, options Options) error {
	options.AnyDepth = false
	if err := options.check(model); err != nil {
		return err
	}
	e := newEncoder(withGaps(model, options), options)
	formula := e.formula(options.MaxDepth) // this makes the flows of a network
	return smtlib.Print(w, solver.New(options.Solver).Precision(), e.flows, formula)
}

// An encoder unrolls a model. Each part of the formula speaks of one step and the
// next, whatever the depth, so a solver can keep all but the goal.
type encoder struct {
	asked   *drh.Model // as the caller gave it
	model   *drh.Model // the same, with a clock as its last variable if the time limit needs one
	options Options
	network bool
	clock   *clock        // nil without a time limit
	codes   [][]*smt.Term // by component and mode: the value of the mode variable
	flows   []*smt.Flow   // one per mode; for a network, those of its steps so far
	sharing sharing       // of a network
	order   order         // of its interchangeable instances
	starts  [][]int       // by component: the modes of the first flow, unless they are the initial ones
	steps   []*step
}

func newEncoder(model *drh.Model, options Options) *encoder {
	e := &encoder{asked: model, model: model, options: options, network: isNetwork(model)}
	if options.TimeLimit != nil {
		e.model, e.clock = timed(model, options.TimeLimit)
	}
	for _, c := range model.Components {
		e.codes = append(e.codes, modeCodes(c.Modes))
	}
	if e.network {
		e.sharing = newSharing(e.model)
		return e
	}
	formals, zero := e.formals(), smt.Ratio(0, 1)
	for _, mode := range e.model.Components[0].Modes {
		rates := slices.Repeat([]*smt.Term{zero}, len(formals))
		for v, rate := range mode.Rates {
			rates[v] = rate
		}
		e.flows = append(e.flows, smt.NewFlow(formals, rates))
	}
	return e
}

// modeCodes numbers the modes from 1, unless their names are numbers already.
func modeCodes(modes []drh.Mode) []*smt.Term {
	hasWords := slices.ContainsFunc(modes, func(m drh.Mode) bool { return !isSmallNumeral(m.Name) })
	codes := make([]*smt.Term, len(modes))
	for m, mode := range modes {
		code := big.NewRat(int64(m+1), 1)
		if !hasWords {
			code.SetString(mode.Name)
		}
		codes[m] = smt.Const(code)
	}
	return codes
}

func isSmallNumeral(name string) bool {
	const mostDigits = 9 // a float tells such numbers apart with room for δ
	return len(name) <= mostDigits && !slices.ContainsFunc([]byte(name), func(c byte) bool { return c < '0' || c > '9' })
}

func (e *encoder) formals() []*smt.Term {
	vars := make([]*smt.Term, len(e.model.Variables))
	for i, v := range e.model.Variables {
		vars[i] = v.Now
	}
	return vars
}

func (e *encoder) inMode(s *step, c, mode int) *smt.Term { return smt.Eq(s.modes[c], e.codes[c][mode]) }

// inModes says that each component is in its mode during flow i.
func (e *encoder) inModes(i int, modes []int) *smt.Term {
	parts := make([]*smt.Term, len(modes))
	for c, m := range modes {
		parts[c] = e.inMode(e.step(i), c, m)
	}
	return smt.And(parts...)
}

// within says that x is in a range. A side that is nil is open.
func within(x *smt.Term, r drh.Range) *smt.Term {
	var bounds []*smt.Term
	if r.Lo != nil {
		bounds = append(bounds, smt.Le(r.Lo, x))
	}
	if r.Hi != nil {
		bounds = append(bounds, smt.Le(x, r.Hi))
	}
	return smt.And(bounds...)
}

func (e *encoder) inRanges(state []*smt.Term) *smt.Term {
	bounds := make([]*smt.Term, 0, len(state))
	for i, v := range e.model.Variables {
		if v.Range != (drh.Range{}) {
			bounds = append(bounds, within(state[i], v.Range))
		}
	}
	return smt.And(bounds...)
}

func (e *encoder) init() *smt.Term {
	s := e.step(0)
	parts := []*smt.Term{s.atStart(e.model.Init), e.inRanges(s.start)}
	for c, component := range e.model.Components {
		if component.Entries == nil {
			parts = append(parts, e.inMode(s, c, component.Start))
			continue
		}
		var entries []*smt.Term
		for _, entry := range component.Entries {
			entries = append(entries, smt.And(e.inMode(s, c, entry.Mode), s.atStart(entry.Formula)))
		}
		parts = append(parts, smt.Or(entries...))
	}
	return smt.And(parts...)
}

// flow returns flow i, with the ranges at its end.
func (e *encoder) flow(i int) *smt.Term {
	return smt.And(e.motion(i, e.options.RangesAlways), e.inRanges(e.step(i).end))
}

// motion returns flow i with its invariants, and with the ranges throughout or not at all.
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
		parts := along(s.flow, slices.Concat(s.start, s.modes), slices.Concat(s.end, s.modes))
		return smt.And(slices.Concat(parts, e.networkInvariants(s), e.timing(s), e.orderedFlow(i))...)
	}
	var choices []*smt.Term
	for _, m := range s.possible[0] {
		parts := append([]*smt.Term{e.inMode(s, 0, m)}, along(e.flows[m], s.start, s.end)...)
		if invariant := e.model.Components[0].Modes[m].Invariant; len(invariant.Args()) > 0 {
			parts = append(parts, smt.ForallT(e.flows[m], s.duration, s.atEnd(invariant)))
		}
		choices = append(choices, smt.And(parts...))
	}
	return smt.And(append([]*smt.Term{smt.Or(choices...)}, e.timing(s)...)...)
}

// timing returns the bounds on how long a flow lasts.
func (e *encoder) timing(s *step) []*smt.Term {
	bounds := []*smt.Term{within(s.duration, e.model.Time)}
	if e.clock == nil {
		return bounds
	}
	// The bound on the duration follows from that on the clock, but the search for runs draws from it.
	return append(bounds,
		smt.Le(s.end[e.clock.variable], e.clock.deadline),
		smt.Le(s.duration, smt.Const(e.options.TimeLimit)))
}

// mayEnter says that the invariants hold at the start of flow i.
func (e *encoder) mayEnter(i int) *smt.Term {
	s := e.step(i)
	var parts []*smt.Term
	for c, component := range e.model.Components {
		for _, m := range s.possible[c] {
			parts = append(parts, smt.Or(smt.Not(e.inMode(s, c, m)), s.atStart(component.Modes[m].Invariant)))
		}
	}
	return smt.And(parts...)
}

// jump returns the jump after flow i, with the ranges at its end.
func (e *encoder) jump(i int) *smt.Term {
	s, next := e.step(i), e.step(i+1)
	across := e.renaming(s.end, next.start)
	kept := make([]*smt.Term, len(s.end))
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
			if next.allows(0, j.Target) {
				parts := []*smt.Term{from, e.inMode(next, 0, j.Target), across(j.Guard), across(j.Reset)}
				choices = append(choices, smt.And(append(parts, without(kept, j.Sets)...)...))
			}
		}
	}
	return smt.And(smt.Or(choices...), e.inRanges(next.start))
}

// without returns the terms that are not at the indices.
func without(all []*smt.Term, indices []int) []*smt.Term {
	rest := slices.Clone(all)
	for _, i := range indices {
		rest[i] = nil
	}
	return slices.DeleteFunc(rest, func(t *smt.Term) bool { return t == nil })
}

// goal returns the goal at the end of flow i. It has no operands if no path of
// that length leads to a goal's modes.
func (e *encoder) goal(i int) *smt.Term {
	s := e.step(i)
	var choices []*smt.Term
	for _, g := range e.model.Goals {
		parts := []*smt.Term{s.atEnd(g.Formula)}
		possible := e.hasPath(i)
		for c := range e.model.Components {
			if m, named := g.Modes[c]; named {
				parts = append(parts, e.inMode(s, c, m))
				possible = possible && s.allows(c, m)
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
