package plan

import (
	"cmp"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// An Exit leads to the next stage. It maps the state of the move, followed by the
// values of some free choices, to the state of the next location.
type Exit struct {
	*Transfer
	Choices []*expr.Node
	Kinds   []Kind // by constraint

	// Key is the same for exits of one stage that lead to the same location.
	Key string

	constants []*expr.Node // for the next location
	locals    []*expr.Node // the value of each local slot
}

// A Kind says what a constraint of an exit depends on.
type Kind uint8

// The kinds of constraints.
const (
	Given  Kind = iota // only on what is fixed before the flow
	Timed              // on the time of the exit, and on no choice
	Chosen             // on a choice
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
func (s *Shape) solve(
	m *motion, atoms []*expr.Node, fixed map[*expr.Node]*expr.Node,
) (exit *solved, entry []*expr.Node) {
	atoms, values, ok := s.eliminate(slices.Concat(m.equations, atoms, m.invariant.Conjuncts()), fixed)
	if !ok {
		return nil, nil
	}
	exit = &solved{locals: values[s.ins:]}
	isLater := func(v *expr.Node) bool { return !s.comesIn(v) }
	for _, a := range expr.Distinct(atoms) {
		switch {
		case !a.Op.IsAtom() || a.Op == expr.Ne || m.implies(a):
		case slices.ContainsFunc(expr.Variables(a), isLater):
			exit.atoms = append(exit.atoms, a)
		default:
			entry = append(entry, a)
		}
	}
	exit.constraints = newConstraints(s.g, exit.atoms)
	if exit.constraints.areContradictory() {
		return nil, nil
	}
	for _, v := range s.outs {
		exit.outs = append(exit.outs, values[s.number[v]])
	}
	return exit, entry
}

// eliminate substitutes the fixed values, and then solves equations for as long as it can. It returns the
// atoms that are left and the value of each slot, or fails if it meets a contradiction.
func (s *Shape) eliminate(atoms []*expr.Node, fixed map[*expr.Node]*expr.Node) (left, values []*expr.Node, ok bool) {
	values = slices.Clone(s.slots)
	for definitions := fixed; definitions != nil; definitions = s.definitions(atoms) {
		substitute := s.g.Substitution(definitions)
		for i := range values {
			values[i] = substitute(values[i])
		}
		for i := range atoms {
			atoms[i] = substitute(atoms[i])
			if atoms[i] == s.g.False {
				return nil, nil, false
			}
		}
		atoms = slices.DeleteFunc(atoms, func(a *expr.Node) bool { return a == s.g.True })
	}
	for i, v := range s.slots {
		if v.Whole && values[i].Op == expr.Const && !values[i].Rat.IsInt() {
			return nil, nil, false
		}
	}
	return atoms, values, true
}

// definitions solves as many equations as can be substituted at once, and makes those true.
func (s *Shape) definitions(atoms []*expr.Node) (values map[*expr.Node]*expr.Node) {
	used := nodeSet{}
	isDefined := func(v *expr.Node) bool { return values[v] != nil }
	for i, a := range atoms {
		if a.Op != expr.Eq || slices.ContainsFunc(expr.Variables(a), isDefined) {
			continue
		}
		v, value := s.g.Isolate(a.Args[0], s.isLocal)
		// An integer is defined only by a constant, or its being whole would be lost.
		if v == nil || used[v] || v.Whole && value.Op != expr.Const {
			continue
		}
		if values == nil {
			values = map[*expr.Node]*expr.Node{}
		}
		values[v] = value
		atoms[i] = s.g.True
		used.add(expr.Variables(value))
	}
	return values
}

func (s *Shape) exit(solved *solved, state []*expr.Node, moving nodeSet) *Exit {
	e := &Exit{locals: solved.locals, constants: make([]*expr.Node, len(s.outs))}
	var results, names []*expr.Node
	someVariable := s.slot(slotKey{op: expr.Var})
	for i, value := range solved.outs {
		if value.Op == expr.Const || value.Op.IsFormula() {
			e.constants[i] = value
		} else {
			results = append(results, value)
		}
		names = append(names, cmp.Or(e.constants[i], someVariable))
	}
	e.Key = expr.Key(names)
	e.Transfer = newTransfer(state, solved.constraints, results)
	e.Choices = e.Vars[len(state):]
	for _, term := range solved.constraints.terms {
		vars := expr.Variables(term)
		switch {
		case slices.ContainsFunc(vars, s.isLocal):
			e.Kinds = append(e.Kinds, Chosen)
		case moving.hasAny(vars):
			e.Kinds = append(e.Kinds, Timed)
		default:
			e.Kinds = append(e.Kinds, Given)
		}
	}
	return e
}
