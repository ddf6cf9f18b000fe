package expr

import (
	"math/big"
	"slices"
)

// The gating rates of nerve cells, and the flux of Goldman, Hodgkin and Katz, are written as quotients
// such as u/(exp(u) − 1), which are 0/0 at a point that runs cross. A rate means its limit there.

// withLimits returns the rates with each removable 0/0 cancelled. Wherever a rate had a value, it
// keeps it. So every run is kept, and those that are added differ only by resting on such a point.
func (g *Graph) withLimits(rates []*Node) []*Node {
	var rewrite func(*Node) *Node
	rewrite = g.Rewriter(func(n *Node) *Node {
		if n.Total || n.Op != Mul && n.Op != Div {
			return nil
		}
		f := factored(n)
		if f.isZeroButForPoles() {
			return g.Zero
		}
		if !g.cancel(&f.above, &f.below) && !g.cancel(&f.below, &f.above) {
			return nil
		}
		return rewrite(g.Div(g.product(f.above), g.product(f.below)))
	})
	result := make([]*Node, len(rates))
	for i, rate := range rates {
		result[i] = rewrite(rate)
	}
	return result
}

// isZeroButForPoles reports whether a factor is 0, and all others have values except where a divisor
// that varies is 0. Models switch a term off in this way.
func (f fraction) isZeroButForPoles() bool {
	isPartial := func(n *Node) bool { return !n.Total }
	isClosed := func(n *Node) bool { return n.Closed }
	return slices.ContainsFunc(f.above, (*Node).IsZero) &&
		!slices.ContainsFunc(slices.Concat(f.above, f.below), isPartial) && !slices.ContainsFunc(f.below, isClosed)
}

// cancel looks on one side of a fraction for a factor u·q(u), and on the other for a multiple of a
// factor of u. If it finds them, it takes that out of both sides.
func (g *Graph) cancel(one, other *[]*Node) bool {
	for i, factor := range *one {
		u, quotient := g.vanishing(factor)
		if u == nil {
			continue
		}
		for _, parts := range g.factorings(u) {
			for j, part := range parts.above {
				for k, opposite := range *other {
					ratio := proportion(opposite, part)
					if ratio == nil {
						continue
					}
					rest := g.Div(g.product(slices.Delete(parts.above, j, j+1)), g.product(parts.below))
					(*one)[i] = g.Mul(rest, quotient)
					(*other)[k] = g.Const(ratio)
					return true
				}
			}
		}
	}
	return false
}

// factorings returns ways to write u as a fraction: as one factor, and as the most.
func (g *Graph) factorings(u *Node) []fraction {
	spelt := factored(u)
	for i := 0; i < len(spelt.above); i++ {
		if sign := spelt.above[i]; sign.Op == Neg {
			inner := factored(sign.Args[0])
			spelt.above[i] = g.Int(-1)
			spelt.above = append(spelt.above, inner.above...)
			spelt.below = append(spelt.below, inner.below...)
		}
	}
	return []fraction{{above: []*Node{u}}, spelt}
}

// vanishing writes a term as u·quotient, if it is a multiple of exp(u) − 1, sin u or sinh u.
func (g *Graph) vanishing(n *Node) (u, quotient *Node) {
	l := Linearize(n)
	if len(l.Terms) != 1 {
		return nil, nil
	}
	function, weight := l.Terms[0], l.Weights[0]
	switch {
	case function.Op == Exp && new(big.Rat).Neg(weight).Cmp(l.Constant) == 0:
		u = function.Args[0]
		quotient = g.Unary(Exprel, u)
	case function.Op == Sin && l.Constant.Sign() == 0:
		u = function.Args[0]
		quotient = g.Unary(Sinc, u)
	case function.Op == Sinh && l.Constant.Sign() == 0:
		u = function.Args[0]
		quotient = g.Div(g.Add(g.Unary(Exprel, u), g.Unary(Exprel, g.Neg(u))), g.Int(2))
	default:
		return nil, nil
	}
	return u, g.Mul(g.Const(weight), quotient)
}

// proportion returns the number r for which a = r·b, if the two are such multiples, vary, and are
// defined everywhere.
func proportion(a, b *Node) *big.Rat {
	if !a.Total || !b.Total || a.Closed {
		return nil
	}
	x, y := Linearize(a), Linearize(b)
	if len(x.Terms) == 0 || !slices.Equal(x.Terms, y.Terms) {
		return nil
	}
	ratio := new(big.Rat).Quo(x.Weights[0], y.Weights[0]) // a total term has no weight of 0
	isMultiple := func(a, b *big.Rat) bool { return new(big.Rat).Mul(ratio, b).Cmp(a) == 0 }
	if !isMultiple(x.Constant, y.Constant) || !slices.EqualFunc(x.Weights, y.Weights, isMultiple) {
		return nil
	}
	return ratio
}
