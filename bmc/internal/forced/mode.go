package forced

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

type mode struct {
	kind  int // the same for the modes of a component that have the same rates
	walls *walls
	jumps []*jump
}

type jump struct {
	drh.Jump
	walls []int // at which its guard needs the state to be

	// outputs holds 1 or 0 for the rest of the guard, and then the new value of each of Sets.
	outputs   []*smt.Term
	evaluator *solver.Evaluator
}

// readModes reports whether each step of the model needs a wall, and sets its variables by equations.
func (r *Runner) readModes() bool {
	shapes := shapes{byTerm: map[*smt.Term]int{}, byKey: map[string]int{}}
	leaders := map[string]bool{} // the labels that some component takes only at a wall
	for c, component := range r.model.Components {
		var modes []*mode
		kinds, unforced := map[string]int{}, map[string]bool{}
		for _, written := range component.Modes {
			m := r.readMode(written, shapes)
			if m == nil {
				return false
			}
			for _, j := range m.jumps {
				if j.walls == nil && j.Labels == nil {
					return false
				}
				if j.walls == nil {
					unforced[j.Labels[0]] = true
				}
			}
			m.kind = number(kinds, shapes.ofRates(written.Rates))
			modes = append(modes, m)
		}
		for _, label := range component.Labels {
			r.declarers[label] = append(r.declarers[label], c)
			leaders[label] = leaders[label] || !unforced[label]
		}
		r.modes = append(r.modes, modes)
	}
	return !slices.Contains(slices.Collect(maps.Values(leaders)), false)
}

func (r *Runner) readMode(written drh.Mode, shapes shapes) *mode {
	m := &mode{walls: r.newWalls(written.Invariant)}
	if m.walls == nil {
		return nil
	}
	bySides := map[[2]int]int{}
	for k, w := range m.walls.list {
		bySides[[2]int{shapes.of(w.low), shapes.of(w.high)}] = k
	}
	for _, j := range written.Jumps {
		compiled := &jump{Jump: j}
		var rest []*smt.Term
		for _, f := range terms.Conjuncts(j.Guard) {
			count := len(compiled.walls)
			for _, w := range wallsOf(f) {
				if k, isOpposite := bySides[[2]int{shapes.of(w.high), shapes.of(w.low)}]; isOpposite {
					compiled.walls = append(compiled.walls, k)
				}
			}
			if len(compiled.walls) == count {
				rest = append(rest, f)
			}
		}
		values := r.newValues(j)
		if len(values) < len(j.Sets) || len(j.Labels) > 1 {
			return nil
		}
		holds := smt.Apply(smt.OpIte, smt.And(rest...), smt.Ratio(1, 1), smt.Ratio(0, 1))
		compiled.outputs = append([]*smt.Term{holds}, values...)
		m.jumps = append(m.jumps, compiled)
	}
	return m
}

// newValues returns the value of each variable that a jump sets, or nil unless its reset is one equation for each.
func (r *Runner) newValues(j drh.Jump) (values []*smt.Term) {
	equations := terms.Conjuncts(j.Reset)
	if len(equations) != len(j.Sets) {
		return nil
	}
	given, primed := map[*smt.Term]*smt.Term{}, map[*smt.Term]bool{}
	for _, f := range equations {
		if f.Op() == smt.OpEq {
			given[f.Args()[0]] = f.Args()[1]
		}
	}
	for _, v := range j.Sets {
		next := r.model.Variables[v].Next
		if given[next] == nil {
			return nil
		}
		primed[next] = true
		values = append(values, given[next])
	}
	if slices.ContainsFunc(terms.Variables(values...), func(v *smt.Term) bool { return primed[v] }) {
		return nil
	}
	return values
}

func (j *jump) isEnabled(r *Runner, state []float64, met []bool) bool {
	if slices.ContainsFunc(j.walls, func(k int) bool { return !met[k] }) {
		return false
	}
	if j.evaluator == nil {
		j.evaluator, _ = solver.NewEvaluator(r.variables, j.outputs) // the error is the nil
	}
	return j.evaluator != nil && j.evaluator.At(state)[0] == 1
}

// shapes numbers terms, so that those which are written alike get the same number.
type shapes struct {
	byTerm map[*smt.Term]int
	byKey  map[string]int
}

func number(numbers map[string]int, key string) int {
	if _, known := numbers[key]; !known {
		numbers[key] = len(numbers)
	}
	return numbers[key]
}

func (s shapes) of(t *smt.Term) int {
	if n, known := s.byTerm[t]; known {
		return n
	}
	var key string
	switch t.Op() {
	case smt.OpConst:
		key = t.Value().RatString()
	case smt.OpVar, smt.OpNetwork:
		key = fmt.Sprintf("%p", t)
	default:
		key = string(t.Op())
		for _, a := range t.Args() {
			key += fmt.Sprint(" ", s.of(a))
		}
	}
	s.byTerm[t] = number(s.byKey, key)
	return s.byTerm[t]
}

func (s shapes) ofRates(rates map[int]*smt.Term) string {
	var key []int
	for _, v := range slices.Sorted(maps.Keys(rates)) {
		key = append(key, v, s.of(rates[v]))
	}
	return fmt.Sprint(key)
}
