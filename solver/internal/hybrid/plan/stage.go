// Package plan finds an order of evaluation in a formula with flows.
//
// It cuts the formula into stages, each with at most one step of time, and turns
// each stage into moves: a flow, and the ways out of it. Most variables become
// functions of a few free ones. A plan may drop constraints that it cannot use, and
// never adds one, so what has no run in the plan has no solution.
package plan

import (
	"slices"
	"sync"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// A Planner keeps what it has compiled from one formula to the next. Its stages and
// moves may be used from several goroutines.
type Planner struct {
	g *expr.Graph

	mu      sync.Mutex
	slots   map[slotKey]*expr.Node
	shapes  map[shapeKey]*Shape
	systems map[string]*ode.System
}

// NewPlanner returns a planner for formulas of g.
func NewPlanner(g *expr.Graph) *Planner {
	return &Planner{g: g, slots: map[slotKey]*expr.Node{}, shapes: map[shapeKey]*Shape{}, systems: map[string]*ode.System{}}
}

// A Stage is a part of the formula. It gets the variables that it shares with
// earlier stages from the one before it.
type Stage struct {
	*Shape
	Conjuncts []*expr.Node
	Vars      []*expr.Node // the formula's variable for each slot of the shape

	index int
	outs  []*expr.Node
}

// A Chain is the stages of a stack of assertions.
type Chain struct {
	*Planner
	Stages []*Stage

	assertions []*expr.Node
	cuts       []cut
	origin     map[*expr.Node]*Stage // where each variable first appears; may be stale
}

// At a cut, the first assertions make up exactly the first stages.
type cut struct{ assertions, stages int }

// NewChain returns a chain with no assertions.
func (p *Planner) NewChain() *Chain { return &Chain{Planner: p, origin: map[*expr.Node]*Stage{}} }

// Update stages the assertions. Stages that the change does not touch stay the same
// objects, and cost no time. It fails if one conjunct spans several steps of time.
func (c *Chain) Update(assertions []*expr.Node) bool {
	same := 0
	for same < min(len(assertions), len(c.assertions)) && assertions[same] == c.assertions[same] {
		same++
	}
	c.assertions = append(c.assertions[:same], assertions[same:]...)
	for len(c.cuts) > 0 && c.cuts[len(c.cuts)-1].assertions > same {
		c.cuts = c.cuts[:len(c.cuts)-1]
	}
	if len(c.cuts) > 0 && c.extend(c.cuts[len(c.cuts)-1]) {
		return true
	}
	c.cuts = nil
	return c.extend(cut{})
}

// extend stages the assertions after a cut. It fails if they use a variable that the
// stages before it do not hand on.
func (c *Chain) extend(from cut) bool {
	c.Stages = c.Stages[:from.stages]
	var ins []*expr.Node
	if from.stages > 0 {
		ins = c.Stages[from.stages-1].outs
	}
	l := newLayout(c.assertions[from.assertions:], from.assertions)
	if l == nil {
		return false
	}
	given := map[*expr.Node]bool{}
	for _, v := range ins {
		given[v] = true
	}
	for v := range l.first {
		if s := c.origin[v]; s != nil && s.index < from.stages && c.Stages[s.index] == s && !given[v] {
			return false
		}
	}
	lastUsed, firstLeft := from.assertions-1, l.firstAssertions(len(c.assertions))
	for i, conjuncts := range l.stages {
		locals := slices.DeleteFunc(l.locals[i], func(v *expr.Node) bool { return given[v] })
		if i == 0 && from.stages > 0 && len(conjuncts)+len(locals) == 0 && len(l.stages) > 1 {
			continue
		}
		s := &Stage{Vars: slices.Concat(ins, locals), index: len(c.Stages)}
		s.outs = slices.DeleteFunc(slices.Clone(s.Vars), func(v *expr.Node) bool { return l.last[v] <= i })
		formulas := make([]*expr.Node, len(conjuncts))
		for j, part := range conjuncts {
			formulas[j], lastUsed = part.node, max(lastUsed, part.assertion)
		}
		s.Conjuncts, s.Shape = formulas, c.shape(formulas, s.Vars, len(ins), s.outs)
		for _, v := range locals {
			c.origin[v] = s
		}
		c.Stages, ins = append(c.Stages, s), s.outs
		if i+1 < len(l.stages) && lastUsed < firstLeft[i+1] {
			c.cuts = append(c.cuts, cut{firstLeft[i+1], len(c.Stages)})
		}
	}
	return true
}
