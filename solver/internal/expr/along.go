package expr

import "slices"

// Along returns the node op, one of Integral, Always and Sometime, of the flow. The operands of the last two
// are a formula, and perhaps the ends of a window.
func (g *Graph) Along(op Op, flow *Flow, args ...*Node) *Node {
	isPartial := func(n *Node) bool { return !n.Total }
	windowMatters := op == Sometime && len(args) > 1 || slices.ContainsFunc(args, isPartial)
	if op != Integral && args[0] == g.True && !windowMatters {
		return g.True
	}
	return g.intern(op, 0, flow, args...)
}

// BindsTo reports whether the Always or Sometime n speaks of the integral.
func (n *Node) BindsTo(integral *Node) bool {
	isMissing := func(v *Node) bool { return !slices.Contains(integral.End(), v) }
	return n.Flow == integral.Flow && !slices.ContainsFunc(Variables(n.Args[0]), isMissing)
}

// Integrals finds the integrals of a formula by a variable of their end vector, or by nil.
type Integrals map[flowEnd][]*Node

type flowEnd struct {
	flow     *Flow
	variable *Node
}

// IndexIntegrals returns the integrals under the roots, and each Always and Sometime there.
func IndexIntegrals(roots ...*Node) (index Integrals, along []*Node) {
	index = Integrals{}
	Walk(func(n *Node) {
		switch n.Op {
		case Always, Sometime:
			along = append(along, n)
		case Integral:
			for _, v := range append(Distinct(slices.Clone(n.End())), nil) {
				index[flowEnd{n.Flow, v}] = append(index[flowEnd{n.Flow, v}], n)
			}
		}
	}, roots...)
	return index, along
}

// BoundBy returns the integrals that an Always or a Sometime binds to.
func (index Integrals) BoundBy(n *Node) (bound []*Node) {
	first := append(Variables(n.Args[0]), nil)[0]
	for _, integral := range index[flowEnd{n.Flow, first}] {
		if n.BindsTo(integral) {
			bound = append(bound, integral)
		}
	}
	return bound
}

// Window returns the times, counted from the start of the flow, that an Always or a Sometime speaks of.
// Both are nil if it speaks of the whole flow. If it binds and one is undefined, it is false.
func (n *Node) Window() (from, to *Node) {
	if len(n.Args) == 1 {
		return nil, nil
	}
	return n.Args[1], n.Args[2]
}

// Covers reports whether it is plain that the window of an Always or a Sometime holds all of an integral.
func (n *Node) Covers(integral *Node) bool {
	from, to := n.Window()
	if from == nil {
		return true
	}
	duration := integral.Duration()
	endsLater := to.Op == Const && duration.Op == Const && to.Rat.Cmp(duration.Rat) >= 0
	return from.Op == Const && from.Rat.Sign() <= 0 && (to == duration && to.Total || endsLater)
}

// IsMonitor reports whether n says something of many times or many values at once.
func (n *Node) IsMonitor() bool { return n.Op == Always || n.Op == Sometime || n.Op == Forall }
