package plan

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A solved cube has its local variables eliminated wherever an equation allows.
type solved struct {
	atoms       []*expr.Node
	constraints constraints
	outs        []*expr.Node
	locals      []*expr.Node
}

// solve returns nil if the cube is contradictory. The atoms on the state of the
// location alone are returned apart, since they can be tested before the flow.
func (s *Shape) solve(m *motion, atoms []*expr.Node, fixed map[*expr.Node]*expr.Node) (exit *solved, entry []*expr.Node) {
	g := s.g
	atoms = slices.Concat(m.equations, atoms, m.invariant.Conjuncts())
	values := slices.Clone(s.slots)
	for definitions := fixed; definitions != nil; definitions = s.definitions(atoms) {
		substitute := g.Substitution(definitions)
		for i := range values {
			values[i] = substitute(values[i])
		}
		for i := range atoms {
			if atoms[i] = substitute(atoms[i]); atoms[i] == g.False {
				return nil, nil
			}
		}
		atoms = slices.DeleteFunc(atoms, func(a *expr.Node) bool { return a == g.True })
	}
	exit = &solved{locals: values[s.ins:]}
	for i, v := range s.slots {
		if v.Whole && values[i].Op == expr.Const && !values[i].Rat.IsInt() {
			return nil, nil
		}
	}
	for _, a := range expr.Distinct(atoms) {
		switch {
		case !a.Op.IsAtom() || a.Op == expr.Ne || m.implies(g, a):
		case !slices.ContainsFunc(expr.Variables(a), func(v *expr.Node) bool { return !s.comesIn(v) }):
			entry = append(entry, a)
		default:
			exit.atoms = append(exit.atoms, a)
		}
	}
	exit.constraints = newConstraints(g, exit.atoms)
	for _, allowed := range exit.constraints.allowed {
		if allowed.IsEmpty() {
			return nil, nil
		}
	}
	for _, v := range s.outs {
		exit.outs = append(exit.outs, values[s.number[v]])
	}
	return exit, entry
}

func (s *Shape) comesIn(v *expr.Node) bool {
	i, isSlot := s.number[v]
	return isSlot && i < s.ins
}

func (s *Shape) isLocal(v *expr.Node) bool {
	i, isSlot := s.number[v]
	return isSlot && i >= s.ins
}

// definitions solves as many equations as can be substituted at once, and removes them.
func (s *Shape) definitions(atoms []*expr.Node) (values map[*expr.Node]*expr.Node) {
	used := map[*expr.Node]bool{}
	for i, a := range atoms {
		if a.Op != expr.Eq || slices.ContainsFunc(expr.Variables(a), func(v *expr.Node) bool { return values[v] != nil }) {
			continue
		}
		// An integer is defined only by a constant, or its being whole would be lost.
		v, value := s.g.Isolate(a.Args[0], s.isLocal)
		if v == nil || used[v] || v.Whole && value.Op != expr.Const {
			continue
		}
		if values == nil {
			values = map[*expr.Node]*expr.Node{}
		}
		values[v], atoms[i] = value, s.g.True
		for _, u := range expr.Variables(value) {
			used[u] = true
		}
	}
	return values
}

// implies recognises the equation x = x₀ + rate·time, which encoders add for clocks.
// It holds at all times, so as a guard it would only confuse the search for events.
func (m *motion) implies(g *expr.Graph, atom *expr.Node) bool {
	if atom.Op != expr.Eq || m.moving == nil || !slices.Contains(expr.Variables(atom), m.moving[0]) {
		return false
	}
	clocks := map[*expr.Node]*expr.Node{}
	for i, rate := range m.rates {
		// The variable of an input counts as moving, so nothing that it drives is a clock.
		if !slices.ContainsFunc(expr.Variables(rate), func(v *expr.Node) bool { return slices.Contains(m.moving, v) }) {
			clocks[m.moving[i]] = g.Add(m.starts[i], g.Mul(rate, m.moving[0]))
		}
	}
	rest := expr.Linearize(g.Substitution(clocks)(atom.Args[0]))
	return rest.Terms == nil && rest.Constant.Sign() == 0
}

func (s *Shape) exit(solved *solved, state, moving []*expr.Node) *Exit {
	e := &Exit{locals: solved.locals, constants: make([]*expr.Node, len(s.outs))}
	var results, names []*expr.Node
	for i, value := range solved.outs {
		if value.Op == expr.Const || value.Op.IsFormula() {
			e.constants[i] = value
		} else {
			results = append(results, value)
		}
		names = append(names, orElse(e.constants[i], s.slot(slotKey{op: expr.Var})))
	}
	e.Key, e.Transfer = expr.Key(names), newTransfer(state, solved.constraints, results)
	e.Choices = e.Vars[len(state):]
	for _, term := range solved.constraints.terms {
		vars := expr.Variables(term)
		switch {
		case slices.ContainsFunc(vars, s.isLocal):
			e.Kinds = append(e.Kinds, Chosen)
		case slices.ContainsFunc(vars, func(v *expr.Node) bool { return slices.Contains(moving, v) }):
			e.Kinds = append(e.Kinds, Timed)
		default:
			e.Kinds = append(e.Kinds, Given)
		}
	}
	return e
}

// Fill writes the values of the stage's local variables into point, for a run that
// takes the exit with the given state and choices. Those of earlier stages are read.
func (s *Stage) Fill(point []float64, e *Exit, stateAndChoices []float64) {
	program := tape.Compile(e.Vars, e.locals...)
	slots := program.Floats()
	copy(slots, stateAndChoices)
	for i := len(e.Vars); i < len(program.Vars); i++ {
		if v := program.Vars[i]; s.comesIn(v) {
			slots[i] = point[s.Vars[s.number[v]].N]
		}
	}
	program.Eval(slots)
	for i, v := range s.Vars[s.ins:] {
		point[v.N] = slots[program.Outputs[i]] + 0 // adding 0 turns -0 into 0
	}
}

// Guess returns the value that a point, which may be nil, gives to a slot of the stage.
func (s *Stage) Guess(point []float64, slot *expr.Node) (float64, bool) {
	if i, isSlot := s.number[slot]; isSlot && s.Vars[i].N < len(point) {
		return point[s.Vars[i].N], true
	}
	return 0, false
}

// GuessDuration is Guess for the duration of the stage's flow.
func (s *Stage) GuessDuration(point []float64) (float64, bool) { return s.Guess(point, s.duration) }

// Moving returns the ranges of the end variables of a move's flow, as the moving state,
// given the states of its location and of the move.
func (s *Stage) Moving(m *Move, location, state []interval.Interval) map[*expr.Node]interval.Interval {
	ranges := map[*expr.Node]interval.Interval{}
	for end, value := range m.along {
		if i := slices.Index(m.vars, value); i >= 0 {
			ranges[s.Vars[s.number[end]]] = state[i]
		} else if i := slices.Index(m.Entry.Vars, value); i >= 0 {
			ranges[s.Vars[s.number[end]]] = location[i]
		} else if constant, ok := tape.Constant(value); ok {
			ranges[s.Vars[s.number[end]]] = constant
		}
	}
	return ranges
}
