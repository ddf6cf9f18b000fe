package bmc

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/bmc/internal/affine"
	"github.com/dreach-go/dreach/bmc/internal/pdr"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
)

// The rule "avoids" replaces each flow by linear facts that follow from it. That loses nothing where
// rates are constant and invariants convex, as in timed automata, and leaves questions that the
// solver decides exactly. So a bound may be as tight as the difference between < and ≤.

// avoids proves that no flow starts in the regions, and that no other flow ends in the goal.
func (in induction) avoids(c claim) error {
	base := unroll(in.model, in.options)
	sets, err := base.resolve(c.Regions...)
	if err != nil {
		return err
	}
	constants, err := in.constants(c.Start)
	if err != nil {
		return err
	}
	if err := in.rulesOut("a start in its regions", base, 0, base.inAny(sets, 0)); err != nil {
		return err
	}
	u := unrollAnywhere(in.model, in.options)
	u.assert(smt.Not(u.inAny(sets, 0)), u.inAny([]stateSet{constants}, 0), u.relaxedFlow(0))
	if err := in.rulesOut("a jump into its regions", u, 0, u.jump(0), u.inAny(sets, 1)); err != nil {
		return err
	}
	return in.rulesOut("a flow to the goal", u, 0, u.goal(0))
}

// relaxedSystem returns the model with its flows relaxed. The state is the modes, and then the variables.
func relaxedSystem(model *drh.Model, options Options) (pdr.System, *encoder) {
	e := unrollAnywhere(model, options).encoder
	now, next := e.step(0), e.step(1)
	flow := e.relaxedFlow(0)
	for _, c := range e.knownConstants() {
		flow = smt.And(c.Formula(now.start), flow)
	}
	return pdr.System{
		Now:      slices.Concat(now.modes, now.start),
		Next:     slices.Concat(next.modes, next.start),
		Discrete: len(now.modes),
		Init:     e.init(),
		Step:     smt.And(flow, e.jump(0)),
		Bad:      smt.And(flow, e.goal(0)),
	}, e
}

// knownConstants returns the equations of the variables that never change from the number that init gives them.
func (e *encoder) knownConstants() affine.Polyhedron {
	var equations affine.Polyhedron
	starts := fixedStarts(e.model.Init)
	for v, variable := range e.model.Variables {
		if value := starts[variable.Now]; value != nil && neverChanges(e.model, v) {
			equations = append(equations, affine.Constraint{Form: affine.Unit(v).Minus(affine.Number(value)), Relation: affine.Equal})
		}
	}
	return equations
}

// avoidance returns the claim that runs avoid polyhedra of the relaxed system.
func (e *encoder) avoidance(polyhedra []affine.Polyhedron) claim {
	constants := everywhere(e.model)
	for _, equation := range e.knownConstants() {
		constants.where = append(constants.where, equation.Sides()...)
	}
	c := claim{Rule: avoids, Start: constants.named(e.model)}
	components := len(e.codes)
	for _, p := range polyhedra {
		set := everywhere(e.model)
		for _, constraint := range p {
			if first := constraint.Terms[0]; first.Coordinate < components {
				code := constraint.Times(first.Weight).Neg().Constant // the weight is 1 or -1
				isCode := func(t *smt.Term) bool { return t.Value().Cmp(code) == 0 }
				set.modes[first.Coordinate] = slices.IndexFunc(e.codes[first.Coordinate], isCode)
				continue
			}
			constraint.Terms = slices.Clone(constraint.Terms)
			for i := range constraint.Terms {
				constraint.Terms[i].Coordinate -= components
			}
			set.where = append(set.where, constraint)
		}
		c.Regions = append(c.Regions, set.named(e.model))
	}
	return c
}

// relaxedFlow follows from flow i and the ranges at its start, but holds no flow itself. The invariants
// hold at both ends, and each variable moves by the integral of its rate.
func (e *encoder) relaxedFlow(i int) *smt.Term {
	s := e.step(i)
	in := &integration{encoder: e, step: s, space: affine.NewSpace(e.formals()), named: map[int]*smt.Term{}}
	parts := append(e.timing(s), e.inRanges(s.start), e.inRanges(s.end))
	moves := make([][]*smt.Term, len(s.start)) // by variable: a summand for each component that drives it
	for c, component := range e.model.Components {
		choices := make([][]*smt.Term, len(component.Modes))
		for m, mode := range component.Modes {
			choices[m] = []*smt.Term{e.inMode(s, c, m), s.atStart(mode.Invariant), s.atEnd(mode.Invariant)}
		}
		for _, v := range driven(component) {
			moves[v] = append(moves[v], in.move(component, v, choices))
		}
		cases := make([]*smt.Term, len(choices))
		for m, facts := range choices {
			cases[m] = smt.And(facts...)
		}
		parts = append(parts, smt.Or(cases...))
	}
	for v, summands := range moves {
		parts = append(parts, smt.Eq(s.end[v], smt.Add(append(summands, s.start[v])...)))
	}
	return smt.And(append(parts, in.facts...)...)
}

// driven returns, in order, the variables to which a component gives a rate.
func driven(component drh.Component) []int {
	var vars []int
	for _, mode := range component.Modes {
		vars = slices.AppendSeq(vars, maps.Keys(mode.Rates))
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// An integration names the integrals, over one flow, of the coordinates that rates are affine in.
// Rates that share them move together, which keeps what a flow conserves.
type integration struct {
	*encoder
	step  *step
	space *affine.Space
	named map[int]*smt.Term // by coordinate
	facts []*smt.Term
}

// move returns how far a component moves a variable. If that depends on its mode, it adds to the
// facts of each.
func (in *integration) move(component drh.Component, v int, byMode [][]*smt.Term) *smt.Term {
	rates := make([]affine.Form, len(component.Modes))
	for m, mode := range component.Modes {
		rates[m] = rateForm(in.space, mode, v)
	}
	first := rates[0].Key()
	if !slices.ContainsFunc(rates, func(f affine.Form) bool { return f.Key() != first }) {
		return in.integral(rates[0])
	}
	move := smt.Var("move", smt.Real)
	for m, rate := range rates {
		byMode[m] = append(byMode[m], smt.Eq(move, in.integral(rate)))
	}
	return move
}

func rateForm(space *affine.Space, mode drh.Mode, v int) affine.Form {
	if mode.Rates[v] == nil {
		return affine.Zero()
	}
	return space.Read(mode.Rates[v])
}

func (in *integration) integral(rate affine.Form) *smt.Term {
	duration := in.step.duration
	summands := []*smt.Term{smt.Mul(smt.Const(rate.Constant), duration)}
	for _, t := range rate.Terms {
		if in.named[t.Coordinate] == nil {
			integral := smt.Var("integral", smt.Real)
			in.named[t.Coordinate] = integral
			bounds := in.throughout(t.Coordinate)
			if bounds.Lo != nil {
				in.facts = append(in.facts, smt.Le(smt.Mul(bounds.Lo, duration), integral))
			}
			if bounds.Hi != nil {
				in.facts = append(in.facts, smt.Le(integral, smt.Mul(bounds.Hi, duration)))
			}
		}
		summands = append(summands, smt.Mul(smt.Const(t.Weight), in.named[t.Coordinate]))
	}
	return smt.Add(summands...)
}

// throughout returns a range that a coordinate is in at every moment of a flow.
func (in *integration) throughout(coordinate int) drh.Range {
	if coordinate >= len(in.model.Variables) {
		lo, hi := in.space.Coordinate(coordinate).InputRange()
		return drh.Range{Lo: lo, Hi: hi}
	}
	if in.options.RangesAlways || isStill(in.model, coordinate) {
		return in.model.Variables[coordinate].Range
	}
	return drh.Range{}
}
