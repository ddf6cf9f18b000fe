package expr

// Partials returns the derivatives of a function node with respect to its first operand
// and, if it has one, its second. They hold wherever they are defined, which for a
// function that is not smooth is nowhere.
func (g *Graph) Partials(n *Node) (da, db *Node) {
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	inverse := func(x *Node) *Node { return g.Div(g.One, x) }
	switch n.Op {
	case Pow:
		return g.Mul(b, g.Mul(n, inverse(a))), g.Mul(n, g.Unary(Log, a))
	case Atan2:
		scale := inverse(g.Add(g.PowInt(a, 2), g.PowInt(b, 2)))
		return g.Mul(b, scale), g.Neg(g.Mul(a, scale))
	case Sqrt:
		return g.Div(inverse(n), g.Int(2)), nil
	case Exp:
		return n, nil
	case Log:
		return inverse(a), nil
	case Sin:
		return g.Unary(Cos, a), nil
	case Cos:
		return g.Neg(g.Unary(Sin, a)), nil
	case Tan:
		return g.Add(g.One, g.PowInt(n, 2)), nil
	case Sinh:
		return g.Unary(Cosh, a), nil
	case Cosh:
		return g.Unary(Sinh, a), nil
	case Tanh:
		return g.Sub(g.One, g.PowInt(n, 2)), nil
	case Exprel, Sinc:
		return g.intern(n.Op, n.N+1, nil, a), nil
	case Matan:
		return g.Div(g.Sub(inverse(g.Add(g.One, a)), n), g.Add(a, a)), nil
	case Atan:
		return inverse(g.Add(g.One, g.PowInt(a, 2))), nil
	case Asin:
		return inverse(g.Unary(Sqrt, g.Sub(g.One, g.PowInt(a, 2)))), nil
	case Acos:
		return g.Neg(inverse(g.Unary(Sqrt, g.Sub(g.One, g.PowInt(a, 2))))), nil
	}
	return g.undefined(), nil
}

// Slope returns the derivative in time of a term, if each of vars has its rate. It holds wherever it and
// the term are defined. It is nil for a term with a condition or a network.
func (g *Graph) Slope(term *Node, vars, rates []*Node) *Node {
	slopes, isKnown := map[*Node]*Node{}, true
	for i, v := range vars {
		slopes[v] = rates[i]
	}
	Walk(func(n *Node) {
		switch {
		case !isKnown || slopes[n] != nil:
		case n.Closed:
			slopes[n] = g.Zero
		case n.Op == Var || n.Op >= Ite:
			isKnown = false
		default:
			slopes[n] = g.chain(n, slopes[n.Args[0]], slopes[n.Args[len(n.Args)-1]])
		}
	}, term)
	return slopes[term]
}

// chain returns the slope of a node from those of its first and last operands.
func (g *Graph) chain(n, first, last *Node) *Node {
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	switch n.Op {
	case Neg:
		return g.Neg(first)
	case Add, Sub:
		return g.Binary(n.Op, first, last)
	case Mul:
		return g.Add(g.Mul(first, b), g.Mul(a, last))
	case Div:
		return g.Div(g.Sub(first, g.Mul(n, last)), b)
	case PowInt:
		return g.Mul(g.Mul(g.Int(int64(n.N)), g.PowInt(a, n.N-1)), first)
	}
	da, db := g.Partials(n)
	if db == nil || last.IsZero() {
		return g.Mul(da, first)
	}
	return g.Add(g.Mul(da, first), g.Mul(db, last))
}
