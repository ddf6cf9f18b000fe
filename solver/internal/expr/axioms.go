package expr

// Axioms returns what holds of a nonlinear term whatever its operands are, in a form that
// linear arithmetic can use. A term that may be undefined has none, since they would rule
// out the points where it is.
func (g *Graph) Axioms(t *Node) *Node {
	if !t.Total || t.Branches || len(t.Args) == 0 {
		return g.True
	}
	a, b := t.Args[0], t.Args[len(t.Args)-1]
	var lemmas []*Node
	below := func(x *Node) *Node { return g.Atom(Lt, x) }
	atMost := func(x *Node) *Node { return g.Atom(Le, x) }
	switch {
	case t.Op == Sin || t.Op == Cos || t.Op == Tanh:
		lemmas = append(lemmas, g.Compare(Le, g.Int(-1), t), g.Compare(Le, t, g.One))
	case t.Op == Exp || t.Op == Cosh:
		lemmas = append(lemmas, below(g.Neg(t)))
	case t.Op == Mul:
		for _, x := range []*Node{a, g.Neg(a)} {
			for _, y := range []*Node{b, g.Neg(b)} {
				product := t
				if (x == a) != (y == b) {
					product = g.Neg(t)
				}
				// x, y ≥ 0 gives xy ≥ 0, and x, y > 0 gives xy > 0.
				lemmas = append(lemmas, g.Or(below(x), below(y), atMost(g.Neg(product))), g.Or(atMost(x), atMost(y), below(g.Neg(product))))
			}
		}
	case t.Op == PowInt && t.N > 0:
		zero := g.Atom(Eq, t)
		lemmas = append(lemmas, g.Or(below(a), below(g.Neg(a)), zero), g.Or(atMost(a), below(g.Neg(t))))
		if t.N%2 == 0 {
			lemmas = append(lemmas, atMost(g.Neg(t)))
		}
	case t.Op == Abs:
		lemmas = append(lemmas, g.Or(g.And(atMost(g.Neg(a)), g.Compare(Eq, t, a)), g.And(atMost(a), g.Compare(Eq, t, g.Neg(a)))))
	case t.Op == Min:
		lemmas = append(lemmas, g.Compare(Le, t, a), g.Compare(Le, t, b), g.Or(g.Compare(Le, a, t), g.Compare(Le, b, t)))
	case t.Op == Max:
		lemmas = append(lemmas, g.Compare(Le, a, t), g.Compare(Le, b, t), g.Or(g.Compare(Le, t, a), g.Compare(Le, t, b)))
	}
	return g.And(lemmas...)
}

// Name returns the variable that stands for the value of an Ite, wherever it has one.
func (g *Graph) Name(ite *Node) *Node {
	g.mu.Lock()
	v := g.names[ite]
	g.mu.Unlock()
	if v == nil {
		v = g.Declare(Node{Op: Var, StandsFor: ite})
		g.mu.Lock()
		defer g.mu.Unlock()
		g.names[ite] = v
	}
	return v
}

// Expand returns a formula that follows from an atom, with each outermost Ite named or
// else a disequality split, or nil if the atom has neither. A branch is looked at only
// where it is taken, so the other may be undefined.
func (g *Graph) Expand(atom *Node) *Node {
	var parts []*Node
	plain := g.Rewriter(func(n *Node) *Node {
		if !n.Branches {
			return n
		} else if n.Op != Ite {
			return nil
		}
		v := g.Name(n)
		parts = append(parts, g.Or(g.And(n.Args[0], g.Compare(Eq, v, n.Args[2])), g.And(n.Args[1], g.Compare(Eq, v, n.Args[3]))))
		return v
	})(atom)
	if parts != nil {
		return g.And(append(parts, plain)...)
	} else if t := atom.Args[0]; atom.Op == Ne {
		return g.Or(g.Atom(Lt, t), g.Atom(Lt, g.Neg(t)))
	}
	return nil
}

// Instance returns what a Forall says of some finite values of its variables. They are 1
// or 0 for a Bool, and must be whole for an Int.
func (g *Graph) Instance(forall *Node, at []float64) *Node {
	cases, values := []*Node{forall.Args[0]}, map[*Node]*Node{}
	for i, b := range forall.Bindings {
		if values[b.Var] = g.Float(at[i]); b.Var.Op == Bool {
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
