package expr

// The formulas in this file are rules of stored proofs, whose steps name only the rule and
// its subject. A stronger rule therefore needs a name of its own.

// Axioms returns what holds of a nonlinear term whatever its operands are, in a form that
// linear arithmetic can use. A term that may be undefined has none, since they would rule
// out the points where it is.
func (g *Graph) Axioms(t *Node) *Node {
	if !t.Total || t.Branches || len(t.Args) == 0 {
		return g.True
	}
	a, b := t.Args[0], t.Args[len(t.Args)-1]
	atMost := func(x, y *Node) *Node { return g.Compare(Le, x, y) }
	switch t.Op {
	case Sin, Cos, Tanh:
		return g.And(atMost(g.Int(-1), t), atMost(t, g.One))
	case Exp, Cosh:
		return g.positive(t)
	case Mul:
		return g.signsOfProduct(t)
	case PowInt:
		return g.signsOfPower(t)
	case Abs:
		return g.Or(
			g.And(atMost(g.Zero, a), g.Compare(Eq, t, a)),
			g.And(atMost(a, g.Zero), g.Compare(Eq, t, g.Neg(a))))
	case Min:
		return g.And(atMost(t, a), atMost(t, b), g.Or(atMost(a, t), atMost(b, t)))
	case Max:
		return g.And(atMost(a, t), atMost(b, t), g.Or(atMost(t, a), atMost(t, b)))
	}
	return g.True
}

func (g *Graph) negative(t *Node) *Node    { return g.Atom(Lt, t) }
func (g *Graph) positive(t *Node) *Node    { return g.Atom(Lt, g.Neg(t)) }
func (g *Graph) nonPositive(t *Node) *Node { return g.Atom(Le, t) }
func (g *Graph) nonNegative(t *Node) *Node { return g.Atom(Le, g.Neg(t)) }

// signsOfProduct says, for each way to negate the factors, that x, y ≥ 0 gives xy ≥ 0 and
// that x, y > 0 gives xy > 0.
func (g *Graph) signsOfProduct(t *Node) *Node {
	a, b := t.Args[0], t.Args[1]
	var lemmas []*Node
	for _, x := range []*Node{a, g.Neg(a)} {
		for _, y := range []*Node{b, g.Neg(b)} {
			product := t
			if (x == a) != (y == b) {
				product = g.Neg(t)
			}
			lemmas = append(lemmas,
				g.Or(g.negative(x), g.negative(y), g.nonNegative(product)),
				g.Or(g.nonPositive(x), g.nonPositive(y), g.positive(product)))
		}
	}
	return g.And(lemmas...)
}

// signsOfPower says that a power is 0 at 0, positive above it, and if it is even, never negative.
func (g *Graph) signsOfPower(t *Node) *Node {
	if t.N <= 0 {
		return g.True
	}
	base := t.Args[0]
	zero := g.Atom(Eq, t)
	lemmas := []*Node{g.Or(g.negative(base), g.positive(base), zero), g.Or(g.nonPositive(base), g.positive(t))}
	if t.N%2 == 0 {
		lemmas = append(lemmas, g.nonNegative(t))
	}
	return g.And(lemmas...)
}

// Name returns the variable that stands for the value of an Ite or a Floor, wherever that
// has one. Elsewhere the variable is 0.
func (g *Graph) Name(t *Node) *Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.names[t] == nil {
		g.names[t] = g.declare(Node{Op: Var, StandsFor: t, Whole: isWhole(t)})
	}
	return g.names[t]
}

// Expand returns a formula that follows from an atom, with each outermost Ite and Floor
// named or else a disequality split, or nil if the atom has none of these. A branch is
// looked at only where it is taken, so the other may be undefined.
func (g *Graph) Expand(atom *Node) *Node {
	var definitions []*Node
	named := g.Rewriter(func(n *Node) *Node {
		switch {
		case !n.Branches:
			return n
		case n.Op == Ite || n.Op == Floor:
			definitions = append(definitions, g.definition(n))
			return g.Name(n)
		}
		return nil
	})(atom)
	switch {
	case definitions != nil:
		return g.And(append(definitions, named)...)
	case atom.Op == Ne:
		return g.Or(g.negative(atom.Args[0]), g.positive(atom.Args[0]))
	}
	return nil
}

// definition returns what holds of the name of t wherever t is defined.
func (g *Graph) definition(t *Node) *Node {
	v := g.Name(t)
	if t.Op == Floor {
		return g.And(g.Compare(Le, v, t.Args[0]), g.Compare(Lt, t.Args[0], g.Add(v, g.One)))
	}
	return g.Or(
		g.And(t.Args[0], g.Compare(Eq, v, t.Args[2])),
		g.And(t.Args[1], g.Compare(Eq, v, t.Args[3])))
}

// Instance returns what a Forall says of some finite values of its variables. They are 1
// or 0 for a Bool, and must be whole for an Int.
func (g *Graph) Instance(forall *Node, at []float64) *Node {
	cases := []*Node{forall.Args[0]}
	values := map[*Node]*Node{}
	for i, b := range forall.Bindings {
		values[b.Var] = g.Float(at[i])
		if b.Var.Op == Bool {
			values[b.Var] = g.Truth(at[i] == 1)
		}
		if b.Lo != nil {
			cases = append(cases, g.Compare(Lt, b.Var, b.Lo))
		}
		if b.Hi != nil {
			cases = append(cases, g.Compare(Lt, b.Hi, b.Var))
		}
	}
	return g.Substitution(values)(g.Or(cases...))
}
