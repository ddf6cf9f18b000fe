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
	loose      bool // see [Chain.Loose]
}

// A step is the integrals that share a duration: alternatives, or flows side by side.
type step struct {
	integrals []*expr.Node
	before    []*step
	stage     int // from 1; 0 until it is placed, and -1 while it is
}

func (s *step) isBoundBy(invariant *expr.Node) bool {
	return slices.ContainsFunc(s.integrals, invariant.BindsTo)
}

func (s *step) isPartlyBoundBy(invariant *expr.Node) bool {
	return slices.ContainsFunc(s.integrals, func(integral *expr.Node) bool {
		return integral.Flow == invariant.Flow && !invariant.Covers(integral) && invariant.BindsTo(integral)
	})
}

// split fails if a conjunct has more than one step.
func split(assertions []*expr.Node, firstNumber int) (conjuncts []*conjunct, steps []*step, ok bool) {
	byKey := map[string]*step{}
	stepOf := func(integral *expr.Node) *step {
		key := expr.Key(integral.Args[:1])
		if integral.Duration().Closed { // steps of one fixed length may well follow each other
			key += expr.Key(integral.End())
		}
		if byKey[key] == nil {
			byKey[key] = &step{}
			steps = append(steps, byKey[key])
		}
		return byKey[key]
	}
	ok = true
	for i, a := range assertions {
		for _, n := range a.Conjuncts() {
			c := &conjunct{node: n, assertion: firstNumber + i}
			expr.Walk(func(part *expr.Node) {
				switch {
				case part.IsVariable() && !part.Bound:
					c.vars = append(c.vars, part)
				case part.Op == expr.Always:
					c.invariants = append(c.invariants, part)
				case part.IsMonitor():
					c.loose = true
				case part.Op == expr.Integral:
					s := stepOf(part)
					s.integrals = append(s.integrals, part)
					ok = ok && (c.step == nil || c.step == s)
					c.step = s
				}
			}, n)
			conjuncts = append(conjuncts, c)
		}
	}
	return conjuncts, steps, ok
}

// inOrder puts each step after those whose end it starts from, directly or through a
// conjunct. Ties and cycles are settled by the order of appearance.
func inOrder(steps []*step, conjuncts []*conjunct) (ordered []*step) {
	link(steps, conjuncts)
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

// link tells each step which must come before it.
func link(steps []*step, conjuncts []*conjunct) {
	ends := map[*expr.Node]*step{}
	for _, s := range steps {
		for _, integral := range s.integrals {
			for i, v := range integral.End() {
				if !v.Closed && v != integral.Start()[i] && ends[v] == nil {
					ends[v] = s
				}
			}
		}
	}
	starts := map[*expr.Node]*step{}
	for _, s := range steps {
		for _, integral := range s.integrals {
			for _, v := range expr.Variables(integral.Start()...) {
				starts[v] = s
				s.before = include(s.before, ends[v])
			}
		}
	}
	for _, c := range conjuncts {
		var from, to []*step
		for _, v := range c.vars {
			if ends[v] != nil {
				from = include(from, ends[v])
			} else {
				to = include(to, starts[v])
			}
		}
		if len(from) == 1 {
			for _, s := range to {
				s.before = include(s.before, from[0])
			}
		}
	}
}

// include adds s, unless it is nil or there already.
func include(steps []*step, s *step) []*step {
	if s == nil || slices.Contains(steps, s) {
		return steps
	}
	return append(steps, s)
}
