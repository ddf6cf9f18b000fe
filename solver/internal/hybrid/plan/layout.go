package plan

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A layout puts conjuncts into stages. Stage 0 has no flow, and each later one has a
// step and all that can be evaluated once that step is done.
type layout struct {
	steps       []*step
	stages      [][]*conjunct
	locals      [][]*expr.Node     // by stage: the variables that first appear there
	first, last map[*expr.Node]int // the stages in which each variable appears
}

// undecided stands for a stage that no flow decides.
const undecided = -1

// newLayout returns nil if a conjunct spans several steps.
func newLayout(assertions []*expr.Node, firstNumber int) *layout {
	conjuncts, steps, ok := split(assertions, firstNumber)
	if !ok {
		return nil
	}
	l := &layout{
		steps:  inOrder(steps, conjuncts),
		stages: make([][]*conjunct, len(steps)+1),
		locals: make([][]*expr.Node, len(steps)+1),
		first:  map[*expr.Node]int{},
		last:   map[*expr.Node]int{},
	}
	for _, s := range l.steps {
		for _, integral := range s.integrals {
			l.note(expr.Variables(integral.Start()...), s.stage-1)
			l.note(expr.Variables(integral.Args...), s.stage)
		}
	}
	l.noteWindows(conjuncts)
	l.place(conjuncts)
	l.markLoose(conjuncts)
	// The order of creation is the same in every step of an unrolling, so their shapes agree.
	for _, v := range slices.SortedFunc(maps.Keys(l.first), func(a, b *expr.Node) int { return a.N - b.N }) {
		l.locals[l.first[v]] = append(l.locals[l.first[v]], v)
	}
	return l
}

// note records that the variables appear in a stage.
func (l *layout) note(vars []*expr.Node, stage int) {
	for _, v := range vars {
		if first, seen := l.first[v]; !seen || stage < first {
			l.first[v] = stage
		}
		l.last[v] = max(l.last[v], stage)
	}
}

// noteWindows has the ends of an invariant's window chosen before the flow that it speaks of a part of.
func (l *layout) noteWindows(conjuncts []*conjunct) {
	for _, c := range conjuncts {
		for _, invariant := range c.invariants {
			from, to := invariant.Window()
			if from == nil {
				continue
			}
			ends := expr.Variables(from, to)
			for _, s := range l.steps {
				if s.isPartlyBoundBy(invariant) {
					l.note(ends, s.stage-1)
				}
			}
		}
	}
}

func (l *layout) place(conjuncts []*conjunct) {
	rank := maps.Clone(l.first) // the stage that a flow's variable must wait for
	stageOf := make([]int, len(conjuncts))
	home := map[int]int{} // by assertion: the stage of its parts, or undecided if it has several
	for i, c := range conjuncts {
		stageOf[i] = l.earliest(c, rank)
		if stageOf[i] == undecided {
			continue
		}
		l.note(c.vars, stageOf[i])
		if stage, seen := home[c.assertion]; seen && stage != stageOf[i] {
			home[c.assertion] = undecided
		} else {
			home[c.assertion] = stageOf[i]
		}
	}
	for i, c := range conjuncts {
		stage := stageOf[i]
		if stage == undecided { // it stays with its assertion, and waits for its variables
			stage = max(home[c.assertion], 0)
			for _, v := range c.vars {
				stage = max(stage, l.first[v])
			}
			l.note(c.vars, stage)
		}
		l.stages[stage] = append(l.stages[stage], c)
	}
}

// earliest returns the first stage at which c can stand, or undecided.
func (l *layout) earliest(c *conjunct, rank map[*expr.Node]int) int {
	if c.step != nil {
		return c.step.stage
	}
	stage := undecided
	for _, v := range c.vars {
		if r, ranked := rank[v]; ranked {
			stage = max(stage, r)
		}
	}
	for _, invariant := range c.invariants {
		for _, s := range l.steps[max(stage-1, 0):] {
			if s.isBoundBy(invariant) {
				stage = max(stage, s.stage)
				break
			}
		}
	}
	return stage
}

func (l *layout) markLoose(conjuncts []*conjunct) {
	choosesFlows := nodeSet{}
	for _, c := range conjuncts {
		if c.step != nil {
			choosesFlows.add(c.vars)
		}
	}
	isFree := func(v *expr.Node) bool { return v.Op == expr.Bool && !choosesFlows[v] }
	for stage, conjuncts := range l.stages {
		for _, c := range conjuncts {
			for _, invariant := range c.invariants {
				c.loose = c.loose || slices.ContainsFunc(c.vars, isFree) || !l.enforces(stage, invariant)
			}
		}
	}
}

// enforces reports whether a stage can hold an invariant to each integral that it binds to.
func (l *layout) enforces(stage int, invariant *expr.Node) bool {
	if stage > 0 && l.steps[stage-1].isBoundBy(invariant) {
		return true
	}
	return !slices.ContainsFunc(l.steps, func(s *step) bool { return s.isBoundBy(invariant) })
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
