package plan

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

type conjunct struct {
	node       *expr.Node
	assertion  int
	vars       []*expr.Node
	step       *step
	invariants []*expr.Node
}

// A step is the integrals that share a duration: alternatives, or flows side by side.
type step struct {
	integrals []*expr.Node
	before    []*step
	stage     int // from 1; 0 until it is placed
}

// A layout puts conjuncts into stages. Stage 0 has no flow, and each later one has a
// step and all that can be evaluated once that step is done.
type layout struct {
	stages      [][]*conjunct
	locals      [][]*expr.Node // by stage: the variables that first appear there
	first, last map[*expr.Node]int
}

func newLayout(assertions []*expr.Node, firstNumber int) *layout {
	conjuncts, steps := split(assertions, firstNumber)
	if conjuncts == nil && steps != nil {
		return nil
	}
	steps = inOrder(steps, conjuncts)
	l := &layout{make([][]*conjunct, len(steps)+1), make([][]*expr.Node, len(steps)+1), map[*expr.Node]int{}, map[*expr.Node]int{}}
	rank := map[*expr.Node]int{} // the stage that a flow's variable must wait for
	var order []*expr.Node
	appears := func(vars []*expr.Node, stage int) {
		for _, v := range vars {
			if first, seen := l.first[v]; !seen {
				l.first[v], order = stage, append(order, v)
			} else {
				l.first[v] = min(first, stage)
			}
			l.last[v] = max(l.last[v], stage)
		}
	}
	for _, s := range steps {
		for _, integral := range s.integrals {
			appears(expr.Variables(integral.Start()...), s.stage-1)
			appears(expr.Variables(integral.Args...), s.stage)
		}
	}
	for v, stage := range l.first {
		rank[v] = stage
	}
	stageOf := make([]int, len(conjuncts))
	home := map[int]int{} // by assertion: the stage of its parts, or -1 if it has several
	for i, c := range conjuncts {
		if stageOf[i] = c.earliest(rank, steps); stageOf[i] >= 0 {
			appears(c.vars, stageOf[i])
		}
		if stage, seen := home[c.assertion]; stageOf[i] >= 0 && seen && stage != stageOf[i] {
			home[c.assertion] = -1
		} else if stageOf[i] >= 0 {
			home[c.assertion] = stageOf[i]
		}
	}
	for i, c := range conjuncts {
		if stageOf[i] < 0 { // it stays with its assertion, and waits for its variables
			stageOf[i] = max(home[c.assertion], 0)
			for _, v := range c.vars {
				stageOf[i] = max(stageOf[i], l.first[v])
			}
			appears(c.vars, stageOf[i])
		}
		l.stages[stageOf[i]] = append(l.stages[stageOf[i]], c)
	}
	// The order of creation is the same in every step of an unrolling, so their shapes agree.
	slices.SortFunc(order, func(a, b *expr.Node) int { return a.N - b.N })
	for _, v := range order {
		l.locals[l.first[v]] = append(l.locals[l.first[v]], v)
	}
	return l
}

// earliest returns the first stage at which c can stand, or -1 if no flow decides that.
func (c *conjunct) earliest(rank map[*expr.Node]int, steps []*step) int {
	if c.step != nil {
		return c.step.stage
	}
	stage := -1
	for _, v := range c.vars {
		if r, ranked := rank[v]; ranked {
			stage = max(stage, r)
		}
	}
	for _, invariant := range c.invariants {
		for _, s := range steps[max(stage-1, 0):] {
			if slices.ContainsFunc(s.integrals, invariant.BindsTo) {
				stage = max(stage, s.stage)
				break
			}
		}
	}
	return stage
}

// split returns no conjuncts, but some steps, if a conjunct has more than one step.
func split(assertions []*expr.Node, firstNumber int) (conjuncts []*conjunct, steps []*step) {
	byKey, spans := map[string]*step{}, false
	for i, a := range assertions {
		for _, n := range a.Conjuncts() {
			c := &conjunct{node: n, assertion: firstNumber + i}
			expr.Walk(func(part *expr.Node) {
				switch {
				case part.IsVariable() && !part.Bound:
					c.vars = append(c.vars, part)
				case part.Op == expr.Always:
					c.invariants = append(c.invariants, part)
				case part.Op == expr.Integral:
					key := expr.Key(part.Args[:1])
					if part.Duration().Closed {
						key += expr.Key(part.End())
					}
					if byKey[key] == nil {
						byKey[key] = &step{}
						steps = append(steps, byKey[key])
					}
					spans = spans || c.step != nil && c.step != byKey[key]
					c.step = byKey[key]
					c.step.integrals = append(c.step.integrals, part)
				}
			}, n)
			conjuncts = append(conjuncts, c)
		}
	}
	if spans {
		return nil, steps
	}
	return conjuncts, steps
}

// inOrder puts each step after those whose end it starts from, directly or through a
// conjunct. Ties and cycles are settled by the order of appearance.
func inOrder(steps []*step, conjuncts []*conjunct) (ordered []*step) {
	ends, starts := map[*expr.Node]*step{}, map[*expr.Node]*step{}
	for _, s := range steps {
		for _, integral := range s.integrals {
			for i, v := range integral.End() {
				if !v.Closed && v != integral.Start()[i] && ends[v] == nil {
					ends[v] = s
				}
			}
		}
	}
	for _, s := range steps {
		for _, integral := range s.integrals {
			for _, v := range expr.Variables(integral.Start()...) {
				if starts[v] = s; ends[v] != nil {
					s.before = append(s.before, ends[v])
				}
			}
		}
	}
	for _, c := range conjuncts {
		var from, to []*step
		for _, v := range c.vars {
			if s := ends[v]; s != nil && !slices.Contains(from, s) {
				from = append(from, s)
			} else if s := starts[v]; s != nil && ends[v] == nil && !slices.Contains(to, s) {
				to = append(to, s)
			}
		}
		if len(from) == 1 {
			for _, s := range to {
				s.before = append(s.before, from[0])
			}
		}
	}
	var place func(*step)
	place = func(s *step) {
		if s.stage != 0 {
			return
		}
		s.stage = -1
		for _, earlier := range s.before {
			place(earlier)
		}
		ordered = append(ordered, s)
		s.stage = len(ordered)
	}
	for _, s := range steps {
		place(s)
	}
	return ordered
}

// firstAssertions returns, for each stage, the first assertion that has a part in it
// or in a later one.
func (l *layout) firstAssertions(end int) []int {
	firsts := make([]int, len(l.stages))
	for i, conjuncts := range slices.Backward(l.stages) {
		for _, c := range conjuncts {
			end = min(end, c.assertion)
		}
		firsts[i] = end
	}
	return firsts
}
