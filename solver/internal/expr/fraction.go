package expr

// A fraction is the product of the factors above, over that of the factors below.
type fraction struct{ above, below []*Node }

// mostFactors keeps a product whose operands are shared from being spelt out at length.
const mostFactors = 32

// factored spells out a term. A quotient in a divisor stays whole, or its own pole would be lost.
func factored(n *Node) (f fraction) {
	var add func(n *Node, side *[]*Node, room int)
	add = func(n *Node, side *[]*Node, room int) {
		isAbove := side == &f.above
		switch {
		case room == 0 || len(f.above)+len(f.below) > mostFactors:
			*side = append(*side, n)
		case n.Op == Mul:
			add(n.Args[0], side, room-1)
			add(n.Args[1], side, room-1)
		case n.Op == Div && isAbove:
			add(n.Args[0], side, room-1)
			add(n.Args[1], &f.below, room-1)
		case n.Op == PowInt && n.N == -1 && isAbove:
			add(n.Args[0], &f.below, room-1)
		default:
			*side = append(*side, n)
		}
	}
	add(n, &f.above, mostFactors)
	return f
}

func (g *Graph) product(factors []*Node) *Node {
	product := g.One
	for _, factor := range factors {
		product = g.Mul(product, factor)
	}
	return product
}
