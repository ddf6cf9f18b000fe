package expr

import (
	"math"
	"math/big"
	"slices"
)

// isDiscrete says whether an operator gives a [Node.Discrete] term.
func isDiscrete(op Op, power int, args []*Node) bool {
	switch op {
	case Floor:
		return true
	case Ite:
		return args[2].Discrete && args[3].Discrete
	case Add, Sub, Mul, Neg, Abs, Min, Max, PowInt:
		return power >= 0 && !slices.ContainsFunc(args, func(a *Node) bool { return !a.Discrete })
	}
	return false
}

// floor returns the greatest whole number that is at most x.
func floor(x *big.Rat) *big.Rat {
	// Div is Euclidean, which for a positive divisor rounds down.
	return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom()))
}

func lcm(a, b *big.Int) *big.Int {
	quotient := new(big.Int).Quo(a, new(big.Int).GCD(nil, nil, a, b))
	return quotient.Mul(quotient, b)
}

// gcd returns the greatest g of which a and b are both whole multiples, or 0 if both are 0.
func gcd(a, b *big.Rat) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).GCD(nil, nil, a.Num(), b.Num()), lcm(a.Denom(), b.Denom()))
}

// denominators remembers the results of its method.
type denominators map[*Node]*big.Int

// of returns a d for which d·t is whole wherever the Discrete term t is defined, or nil
// if that d is too large to compute with.
func (known denominators) of(t *Node) *big.Int {
	d, ok := known[t]
	if !ok {
		d = known.compute(t)
		if d != nil && d.BitLen() > maxFoldedBits {
			d = nil
		}
		known[t] = d
	}
	return d
}

func (known denominators) compute(t *Node) *big.Int {
	operands := t.Args
	switch t.Op {
	case Const:
		return t.Rat.Denom()
	case Var, Floor:
		return big.NewInt(1)
	case Ite:
		operands = operands[2:]
	}
	a, b := known.of(operands[0]), known.of(operands[len(operands)-1])
	switch {
	case a == nil || b == nil:
		return nil
	case t.Op == Mul:
		return new(big.Int).Mul(a, b)
	case t.Op == PowInt && a.BitLen()-1 > maxFoldedBits/max(t.N, 1):
		return nil
	case t.Op == PowInt:
		return new(big.Int).Exp(a, big.NewInt(int64(t.N)), nil)
	}
	return lcm(a, b) // the value is an operand, its negation, or their sum or difference
}

// isWhole reports whether t is surely a whole number wherever it is defined.
func isWhole(t *Node) bool {
	if !t.Discrete {
		return false
	}
	d := denominators{}.of(t)
	return d != nil && d.BitLen() == 1
}

// RoundWholes moves each Int of a point, which is indexed by variable, to the nearest whole number.
func (g *Graph) RoundWholes(point []float64) {
	for _, v := range g.Wholes() {
		if v.N < len(point) {
			point[v.N] = math.Round(point[v.N]) + 0 // adding 0 turns -0 into 0
		}
	}
}

// Tighten returns a formula with the same solutions as an atom. If the atom's term is
// Discrete, that is a weak comparison of a whole number with 0, which every other point
// misses by at least 1: n > 0 becomes 1 - n ≤ 0. Any other atom, and a disequality, is
// returned as it is, and so is the result.
func (g *Graph) Tighten(atom *Node) *Node {
	if !atom.Args[0].Discrete || atom.Op == Ne {
		return atom
	}
	// Each term t is a whole multiple of 1/d, so w·t is one of w/d, and the sum of all
	// is a whole multiple K of their greatest common divisor, the step.
	sum := Linearize(atom.Args[0])
	known := denominators{}
	step := new(big.Rat)
	for i, t := range sum.Terms {
		d := known.of(t)
		if d == nil {
			return atom
		}
		step = gcd(step, new(big.Rat).Quo(sum.Weights[i], new(big.Rat).SetInt(d)))
	}
	if step.Sign() == 0 {
		return atom
	}
	for _, w := range sum.Weights {
		w.Quo(w, step)
	}
	// Divided by the step, the atom compares K + c with 0.
	c := sum.Constant.Quo(sum.Constant, step)
	one := big.NewRat(1, 1)
	switch {
	case atom.Op == Lt: // K < -c, so K ≤ ⌈-c⌉ - 1 = -(⌊c⌋ + 1)
		sum.Constant = new(big.Rat).Add(floor(c), one)
		return g.Atom(Le, g.Sum(sum))
	case c.IsInt() && step.Cmp(one) == 0:
		return atom
	case atom.Op == Eq && !c.IsInt():
		return g.False
	}
	// K ≤ -c, so K ≤ ⌊-c⌋. An equation keeps its c, which is whole.
	bound := floor(c.Neg(c))
	sum.Constant = bound.Neg(bound)
	return g.Atom(atom.Op, g.Sum(sum))
}

// Tightener returns a [Graph.Rewriter] that tightens the atoms of a formula, and splits each
// Discrete disequality so that it can. It leaves alone what a quantifier or a flow
// governs: along a flow, even an Int stands for a state that moves through the reals.
func (g *Graph) Tightener() func(*Node) *Node {
	return g.Rewriter(func(f *Node) *Node {
		switch {
		case f.Op == And || f.Op == Or:
			return nil
		case f.Op == Ne && f.Args[0].Discrete:
			return g.Or(g.Tighten(g.Atom(Lt, f.Args[0])), g.Tighten(g.Atom(Lt, g.Neg(f.Args[0]))))
		case f.Op.IsAtom():
			return g.Tighten(f)
		}
		return f
	})
}
