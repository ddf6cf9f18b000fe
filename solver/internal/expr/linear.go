package expr

import (
	"cmp"
	"math/big"
	"slices"
)

// A Linear is Constant plus a weighted sum of terms, which are variables or have a
// nonlinear operator at their root, in order of ID.
type Linear struct {
	Constant *big.Rat
	Terms    []*Node
	Weights  []*big.Rat
}

func (n *Node) isLinearOp() bool {
	return n.Op == Add || n.Op == Sub || n.Op == Neg || n.Op == Mul && n.Args[0].Op == Const
}

// Linearize collects like terms exactly. One that cancels is kept, with the weight
// 0, if it is undefined somewhere.
func Linearize(root *Node) Linear {
	weight := map[*Node]*big.Rat{}
	var nodes []*Node
	var collect func(*Node)
	collect = func(n *Node) {
		if weight[n] != nil {
			return
		}
		weight[n] = new(big.Rat)
		nodes = append(nodes, n)
		if n.isLinearOp() {
			for _, a := range n.Args {
				collect(a)
			}
		}
	}
	collect(root)
	// Operands have smaller IDs, so in this order each weight is final when it is read.
	slices.SortFunc(nodes, func(a, b *Node) int { return cmp.Compare(b.ID, a.ID) })
	weight[root].SetInt64(1)
	sum := Linear{Constant: new(big.Rat)}
	add := func(to, x *big.Rat) { to.Add(to, x) }
	for _, n := range nodes {
		w := weight[n]
		switch {
		case n.Op == Const:
			add(sum.Constant, w.Mul(w, n.Rat))
		case !n.isLinearOp():
			if w.Sign() != 0 || !n.Total {
				sum.Terms = append(sum.Terms, n)
				sum.Weights = append(sum.Weights, w)
			}
		case n.Op == Mul:
			add(weight[n.Args[1]], w.Mul(w, n.Args[0].Rat))
		case n.Op == Neg:
			add(weight[n.Args[0]], w.Neg(w))
		default:
			add(weight[n.Args[0]], w)
			if n.Op == Sub {
				w.Neg(w)
			}
			add(weight[n.Args[1]], w)
		}
	}
	slices.Reverse(sum.Terms)
	slices.Reverse(sum.Weights)
	return sum
}

// Sum returns the term that l stands for.
func (g *Graph) Sum(l Linear) *Node {
	sum := g.Const(l.Constant)
	for i, t := range l.Terms {
		sum = g.Add(sum, g.Mul(g.Const(l.Weights[i]), t))
	}
	return sum
}

// Isolate solves the equation t = 0 for the first variable that wanted accepts and
// that occurs in t only with a constant factor.
func (g *Graph) Isolate(t *Node, wanted func(*Node) bool) (v, value *Node) {
	if t.Op == Sub {
		for i, a := range t.Args {
			b := t.Args[1-i]
			if a.Op == Var && wanted(a) && (len(b.Args) == 0 || !slices.Contains(Variables(b), a)) {
				return a, b
			}
		}
	}
	l := Linearize(t)
	for i, v := range l.Terms {
		if v.Op != Var || !wanted(v) {
			continue
		}
		rest := Linear{
			Constant: l.Constant,
			Terms:    slices.Concat(l.Terms[:i], l.Terms[i+1:]),
			Weights:  slices.Concat(l.Weights[:i], l.Weights[i+1:]),
		}
		if !slices.Contains(Variables(rest.Terms...), v) {
			return v, g.Div(g.Sum(rest), g.Const(new(big.Rat).Neg(l.Weights[i])))
		}
	}
	return nil, nil
}

// Collected returns the term of an atom with its like terms added up. They cancel exactly
// here, but would not in intervals.
func (g *Graph) Collected(atom *Node) *Node {
	if _, _, _, isBound := atom.AsBound(); isBound {
		return atom.Args[0]
	}
	return g.Sum(Linearize(atom.Args[0]))
}
