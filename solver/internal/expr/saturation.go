package expr

import (
	"math/big"
	"slices"
)

// DivideOut rewrites the saturating quotients in the rates of vars, such as those of Michaelis-Menten
// and Hill, by long division: x/(K + x) becomes 1 − K/(K + x). Both have the same values and poles.
// But what moves occurs once in the second, so that its enclosures, and above all those of its
// derivatives, do not widen by cancellation.
func (g *Graph) DivideOut(vars, rates []*Node) []*Node {
	moving := map[*Node]bool{}
	for i, v := range vars {
		moving[v] = !rates[i].IsZero()
	}
	Walk(func(n *Node) {
		moving[n] = moving[n] || slices.ContainsFunc(n.Args, func(arg *Node) bool { return moving[arg] })
	}, rates...)

	var rewrite func(*Node) *Node
	rewrite = g.Rewriter(func(n *Node) *Node {
		if n.Op != Mul && n.Op != Div {
			return nil
		}
		f := factored(n)
		for i, dividend := range f.above {
			for j, divisor := range f.below {
				if whole, remainder := g.divide(dividend, divisor, moving); whole != nil {
					others := g.Div(g.product(slices.Delete(f.above, i, i+1)), g.product(slices.Delete(f.below, j, j+1)))
					return g.Mul(rewrite(others), g.Add(whole, g.Div(remainder, divisor)))
				}
			}
		}
		return nil
	})
	result := make([]*Node, len(rates))
	for i, rate := range rates {
		result[i] = rewrite(rate)
	}
	return result
}

// divide returns a number and a remainder with dividend = whole·divisor + remainder, if there are such
// that the dividend moves and the remainder neither does nor is 0.
func (g *Graph) divide(dividend, divisor *Node, moving map[*Node]bool) (whole, remainder *Node) {
	if !moving[dividend] || !moving[divisor] {
		return nil, nil
	}
	above, below := Linearize(dividend), Linearize(divisor)
	first := slices.IndexFunc(below.Terms, func(t *Node) bool { return moving[t] })
	if first < 0 || below.Weights[first].Sign() == 0 {
		return nil, nil
	}
	shared := slices.Index(above.Terms, below.Terms[first])
	if shared < 0 {
		return nil, nil
	}
	whole = g.Const(new(big.Rat).Quo(above.Weights[shared], below.Weights[first]))
	rest := Linearize(g.Sub(dividend, g.Mul(whole, divisor)))
	for i := len(rest.Terms) - 1; i >= 0; i-- {
		t := rest.Terms[i]
		switch cancels := rest.Weights[i].Sign() == 0; {
		case cancels && slices.Contains(below.Terms, t): // the divisor still says where t is undefined
			rest.Terms, rest.Weights = slices.Delete(rest.Terms, i, i+1), slices.Delete(rest.Weights, i, i+1)
		case moving[t]:
			return nil, nil
		}
	}
	if remainder = g.Sum(rest); remainder.IsZero() {
		return nil, nil
	}
	return whole, remainder
}
