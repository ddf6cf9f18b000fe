package expr

import "slices"

// Rebuild returns n with other operands, simplified.
func (g *Graph) Rebuild(n *Node, args []*Node) *Node {
	switch op := n.Op; {
	case len(n.Args) == 0:
		return n
	case op == And || op == Or:
		return g.junction(op, args)
	case op.IsAtom():
		return g.Atom(op, args[0])
	case op == NotBool:
		return g.Negate(args[0])
	case n.Flow != nil:
		return g.Along(op, n.Flow, args...)
	case op == Forall:
		return g.Forall(withBounds(n.Bindings, args[1:]), args[0])
	case op == Ite:
		return g.Ite(args[0], args[1], args[2], args[3])
	case op == Network:
		return g.Output(n.Network, n.N, args...)
	case op == PowInt:
		return g.PowInt(args[0], n.N)
	case n.N > 0: // a derivative
		return g.intern(op, n.N, nil, args[0])
	case len(args) == 1:
		return g.Unary(op, args[0])
	default:
		return g.Binary(op, args[0], args[1])
	}
}

func withBounds(bindings []Binding, bounds []*Node) []Binding {
	result := make([]Binding, len(bindings))
	for i, b := range bindings {
		if b.Lo != nil {
			b.Lo = bounds[0]
			bounds = bounds[1:]
		}
		if b.Hi != nil {
			b.Hi = bounds[0]
			bounds = bounds[1:]
		}
		result[i] = b
	}
	return result
}

// Rewriter returns a function that replaces each node for which replace gives
// a result other than nil, from the top down, and simplifies what lies above.
// It remembers its results, and is not safe for concurrent use.
func (g *Graph) Rewriter(replace func(*Node) *Node) func(*Node) *Node {
	done := map[*Node]*Node{}
	var rewrite func(*Node) *Node
	rewrite = func(n *Node) *Node {
		if n.Closed && !n.Branches {
			return n
		}
		result := done[n]
		if result != nil {
			return result
		}
		result = replace(n)
		if result == nil {
			result = g.withOperands(n, rewrite)
		}
		done[n] = result
		return result
	}
	return rewrite
}

// withOperands returns n with its operands rewritten. It allocates only if one changes.
func (g *Graph) withOperands(n *Node, rewrite func(*Node) *Node) *Node {
	var args []*Node
	for i, a := range n.Args {
		b := rewrite(a)
		if b != a && args == nil {
			args = slices.Clone(n.Args)
		}
		if args != nil {
			args[i] = b
		}
	}
	if args == nil {
		return n
	}
	return g.Rebuild(n, args)
}

// Substitution returns a Rewriter that replaces the keys of values.
func (g *Graph) Substitution(values map[*Node]*Node) func(*Node) *Node {
	return g.Rewriter(func(n *Node) *Node { return values[n] })
}

// Specialize substitutes the variables of a flow that never move by their values at
// the start, until no more rates become zero. It returns those values, with nil for
// the other variables, and the rates. A nil from start leaves a variable in place.
func (g *Graph) Specialize(flow *Flow, start func(i int) *Node) (constants, rates []*Node) {
	constants = make([]*Node, len(flow.Vars))
	rates = flow.Rates
	values := map[*Node]*Node{}
	for known := -1; known < len(values); {
		known = len(values)
		for i, v := range flow.Vars {
			if rates[i].IsZero() && constants[i] == nil {
				constants[i] = start(i)
				if constants[i] != nil {
					values[v] = constants[i]
				}
			}
		}
		if known < len(values) {
			substitute := g.Substitution(values)
			rates = make([]*Node, len(rates))
			for i, r := range flow.Rates {
				rates[i] = substitute(r)
			}
		}
	}
	return constants, rates
}
