package plan

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A Stage is a part of the formula. It gets the variables that it shares with
// earlier stages from the one before it.
type Stage struct {
	*Shape
	Conjuncts []*expr.Node
	Vars      []*expr.Node // the formula's variable for each slot of the shape

	index int
	outs  []*expr.Node
	loose []*expr.Node // of this stage and all before it; see [Chain.Loose]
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

// Loose returns, after an Update that succeeds, the conjuncts with monitors that the plan handles badly. It
// drops each Sometime, each Forall, and each Always that speaks of an earlier stage.
// And for an Always that a free Boolean switches on, it lists two cases.
func (c *Chain) Loose() []*expr.Node { return c.Stages[len(c.Stages)-1].loose }

// extend stages the assertions after a cut. It fails if they use a variable that the
// stages before it do not hand on.
func (c *Chain) extend(from cut) bool {
	c.Stages = c.Stages[:from.stages]
	previous := &Stage{}
	if from.stages > 0 {
		previous = c.Stages[from.stages-1]
	}
	given := setOf(previous.outs)
	l := newLayout(c.assertions[from.assertions:], from.assertions)
	if l == nil || c.reachesBack(l, given) {
		return false
	}
	lastUsed := from.assertions - 1
	firstLeft := l.firstAssertions(len(c.assertions))
	for i, conjuncts := range l.stages {
		locals := slices.DeleteFunc(l.locals[i], given.has)
		isEmpty := len(conjuncts)+len(locals) == 0
		if i == 0 && isEmpty && from.stages > 0 && len(l.stages) > 1 {
			continue
		}
		previous = c.add(previous, conjuncts, locals, func(v *expr.Node) bool { return l.last[v] <= i })
		for _, part := range conjuncts {
			lastUsed = max(lastUsed, part.assertion)
		}
		if i+1 < len(l.stages) && lastUsed < firstLeft[i+1] {
			c.cuts = append(c.cuts, cut{firstLeft[i+1], len(c.Stages)})
		}
	}
	return true
}

// reachesBack reports whether the layout uses a variable of the present stages that is not given to it.
func (c *Chain) reachesBack(l *layout, given nodeSet) bool {
	for v := range l.first {
		s := c.origin[v]
		if s != nil && s.index < len(c.Stages) && c.Stages[s.index] == s && !given[v] {
			return true
		}
	}
	return false
}

func (c *Chain) add(previous *Stage, conjuncts []*conjunct, locals []*expr.Node, isDone func(*expr.Node) bool) *Stage {
	s := &Stage{Vars: slices.Concat(previous.outs, locals), index: len(c.Stages), loose: slices.Clip(previous.loose)}
	s.outs = slices.DeleteFunc(slices.Clone(s.Vars), isDone)
	for _, part := range conjuncts {
		s.Conjuncts = append(s.Conjuncts, part.node)
		if part.loose {
			s.loose = append(s.loose, part.node)
		}
	}
	s.Shape = c.shape(s.Conjuncts, s.Vars, len(previous.outs), s.outs)
	for _, v := range locals {
		c.origin[v] = s
	}
	c.Stages = append(c.Stages, s)
	return s
}
