package expr

import "slices"

// Truth returns the constant formula with the given value.
func (g *Graph) Truth(value bool) *Node {
	if value {
		return g.True
	}
	return g.False
}

// Holds reports whether an atom with this operator holds for a term of this sign.
func (op Op) Holds(sign int) bool {
	switch op {
	case Le:
		return sign <= 0
	case Lt:
		return sign < 0
	case Eq:
		return sign == 0
	default:
		return sign != 0
	}
}

// Atom returns the atom that compares t with zero by op.
func (g *Graph) Atom(op Op, t *Node) *Node {
	if t.Op == Const {
		return g.Truth(op.Holds(t.Rat.Sign()))
	}
	if op == Eq || op == Ne { // the sign does not matter, so choose one
		if t.Op == Neg {
			t = t.Args[0]
		} else if t.Op == Sub {
			first, _ := ordered(t.Args[0], t.Args[1])
			if first == t.Args[0] {
				t = g.Neg(t)
			}
		}
	}
	return g.intern(op, 0, nil, t)
}

// Compare returns the atom a op b.
func (g *Graph) Compare(op Op, a, b *Node) *Node { return g.Atom(op, g.Sub(a, b)) }

// Negate pushes a negation into f, which must hold no Forall and be not Dynamic.
// The result is the complement of f only if f is Total.
func (g *Graph) Negate(f *Node) *Node { return g.negate(f, nil) }

func (g *Graph) negate(f *Node, done map[*Node]*Node) *Node {
	switch f.Op {
	case True, False:
		return g.Truth(f.Op == False)
	case Bool:
		return g.intern(NotBool, 0, nil, f)
	case NotBool:
		return f.Args[0]
	case Le:
		return g.Atom(Lt, g.Neg(f.Args[0]))
	case Lt:
		return g.Atom(Le, g.Neg(f.Args[0]))
	case Eq:
		return g.Atom(Ne, f.Args[0])
	case Ne:
		return g.Atom(Eq, f.Args[0])
	}
	if done == nil {
		done = map[*Node]*Node{}
	}
	if done[f] == nil {
		args := make([]*Node, len(f.Args))
		for i, a := range f.Args {
			args[i] = g.negate(a, done)
		}
		dual := And
		if f.Op == And {
			dual = Or
		}
		done[f] = g.junction(dual, args)
	}
	return done[f]
}

// And returns the conjunction of the formulas, flattened and without repeats.
func (g *Graph) And(formulas ...*Node) *Node { return g.junction(And, formulas) }

// Or returns the disjunction of the formulas, flattened and without repeats.
func (g *Graph) Or(formulas ...*Node) *Node { return g.junction(Or, formulas) }

func (g *Graph) junction(op Op, formulas []*Node) *Node {
	neutral, absorbing := g.Truth(op == And), g.Truth(op == Or)
	args := make([]*Node, 0, len(formulas))
	for _, f := range formulas {
		switch {
		case f == absorbing:
			return f
		case f.Op == op:
			args = append(args, f.Args...)
		case f != neutral:
			args = append(args, f)
		}
	}
	args = Distinct(args)
	switch len(args) {
	case 0:
		return neutral
	case 1:
		return args[0]
	default:
		return g.intern(op, 0, nil, args...)
	}
}

// Distinct removes repeats from nodes in place, and keeps the order.
func Distinct(nodes []*Node) []*Node {
	const short = 24 // below this a scan beats a map
	kept := nodes[:0]
	if len(nodes) < short {
		for _, n := range nodes {
			if !slices.Contains(kept, n) {
				kept = append(kept, n)
			}
		}
		return kept
	}
	seen := make(map[*Node]bool, len(nodes))
	for _, n := range nodes {
		if !seen[n] {
			seen[n] = true
			kept = append(kept, n)
		}
	}
	return kept
}

// Forall returns the formula that body holds for all values of the bindings. Its
// operands are the body, then the bounds that are present.
func (g *Graph) Forall(bindings []Binding, body *Node) *Node {
	if body == g.True {
		return body
	}
	args := []*Node{body}
	for _, b := range bindings {
		args = append(args, b.Lo, b.Hi)
	}
	n := compound(Forall, 0, nil, slices.DeleteFunc(args, func(a *Node) bool { return a == nil }))
	n.Bindings = bindings
	n.Closed = false
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.number(n)
}
