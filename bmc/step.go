package bmc

import (
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A step holds the variables of one flow.
type step struct {
	start, end []*smt.Term
	duration   *smt.Term
	modes      []*smt.Term          // by component
	possible   [][]int              // by component: the modes that paths reach here
	labels     map[string]*smt.Term // of the jump that follows
	moves      []*smt.Term          // by component of a network: whether it takes part in that jump
	flow       *smt.Flow            // of a network
	ties       []*smt.Term          // see [encoder.ties]

	atStart, atEnd func(*smt.Term) *smt.Term // rename the model's variables
}

// step returns the variables of flow i, which it makes on first use.
func (e *encoder) step(i int) *step {
	for len(e.steps) <= i {
		e.steps = append(e.steps, e.newStep(len(e.steps)))
	}
	return e.steps[i]
}

func (e *encoder) newStep(n int) *step {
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
		s.modes = append(s.modes, smt.Var(name, smt.Real))
		s.possible = append(s.possible, e.possibleModes(c, n))
	}
	if e.network {
		s.flow = e.flowOfStep(n, s.possible)
	}
	s.atStart = e.renaming(s.start, nil)
	s.atEnd = e.renaming(s.end, nil)
	return s
}

// renaming returns the function that puts now in place of the model's variables, and next, unless it is
// nil, in place of their primed forms.
func (e *encoder) renaming(now, next []*smt.Term) func(*smt.Term) *smt.Term {
	values := make(map[*smt.Term]*smt.Term, len(now)+len(next))
	for i, v := range e.model.Variables {
		values[v.Now] = now[i]
		if next != nil {
			values[v.Next] = next[i]
		}
	}
	return terms.Substitution(values)
}

// possibleModes returns, in order, the modes of a component that paths of that many jumps lead to.
func (e *encoder) possibleModes(c, depth int) []int {
	component := e.model.Components[c]
	var modes []int
	switch {
	case depth > 0:
		for _, m := range e.steps[depth-1].possible[c] {
			if e.network { // a component may stay
				modes = append(modes, m)
			}
			for _, j := range component.Modes[m].Jumps {
				modes = append(modes, j.Target)
			}
		}
	case e.starts != nil:
		modes = slices.Clone(e.starts[c])
	default:
		modes = component.InitialModes()
	}
	if path := e.options.Path; path != nil {
		isOffPath := func(m int) bool { return depth >= len(path) || component.Modes[m].Name != path[depth] }
		modes = slices.DeleteFunc(modes, isOffPath)
	}
	slices.Sort(modes)
	return slices.Compact(modes)
}

func (s *step) allows(c, mode int) bool {
	_, found := slices.BinarySearch(s.possible[c], mode)
	return found
}

// hasPath reports whether the graph of modes has a path of that many jumps.
func (e *encoder) hasPath(depth int) bool { return len(e.step(depth).possible[0]) > 0 }
