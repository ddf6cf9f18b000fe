package expr

import "math/big"

const (
	// maxFoldedBits caps the constants that folding makes, so that a tower of powers
	// cannot exhaust memory. Larger ones stay terms, and are enclosed later.
	maxFoldedBits = 1 << 14

	// maxExponentBits keeps the exponent of a PowInt, and its negation, within the 32 bits
	// that a tape has for it.
	maxExponentBits = 29
)

func bits(x *big.Rat) int { return x.Num().BitLen() + x.Denom().BitLen() }

func foldable(a, b *Node) bool {
	return a.Op == Const && b.Op == Const && bits(a.Rat)+bits(b.Rat) <= maxFoldedBits
}

// ordered puts the operands of a commutative operator in one order: a constant first.
func ordered(a, b *Node) (*Node, *Node) {
	if a.Op != Const && (b.Op == Const || b.ID < a.ID) {
		return b, a
	}
	return a, b
}

// Add returns a + b.
func (g *Graph) Add(a, b *Node) *Node {
	a, b = ordered(a, b)
	switch {
	case a.IsZero():
		return b
	case foldable(a, b):
		return g.Const(new(big.Rat).Add(a.Rat, b.Rat))
	case b.Op == Neg:
		return g.Sub(a, b.Args[0])
	case a.Op == Neg:
		return g.Sub(b, a.Args[0])
	}
	return g.intern(Add, 0, nil, a, b)
}

// Sub returns a - b.
func (g *Graph) Sub(a, b *Node) *Node {
	switch {
	case b.IsZero():
		return a
	case a == b && a.Total:
		return g.Zero
	case a.IsZero():
		return g.Neg(b)
	case foldable(a, b):
		return g.Const(new(big.Rat).Sub(a.Rat, b.Rat))
	case b.Op == Neg:
		return g.Add(a, b.Args[0])
	}
	return g.intern(Sub, 0, nil, a, b)
}

// Neg returns -a.
func (g *Graph) Neg(a *Node) *Node {
	switch a.Op {
	case Const:
		return g.Const(new(big.Rat).Neg(a.Rat))
	case Neg:
		return a.Args[0]
	case Sub:
		return g.intern(Sub, 0, nil, a.Args[1], a.Args[0])
	default:
		return g.intern(Neg, 0, nil, a)
	}
}

// Mul returns a * b. A constant factor is the first operand of the result.
func (g *Graph) Mul(a, b *Node) *Node {
	a, b = ordered(a, b)
	switch {
	case foldable(a, b):
		return g.Const(new(big.Rat).Mul(a.Rat, b.Rat))
	case a.IsZero() && b.Total:
		return a
	case a.is(1):
		return b
	case a.is(-1):
		return g.Neg(b)
	case a == b:
		return g.PowInt(a, 2)
	case b.Op == Mul && foldable(a, b.Args[0]):
		return g.Mul(g.Mul(a, b.Args[0]), b.Args[1])
	}
	return g.intern(Mul, 0, nil, a, b)
}

// Div returns a / b.
func (g *Graph) Div(a, b *Node) *Node {
	if b.Op == Const && !b.IsZero() {
		return g.Mul(g.Const(new(big.Rat).Inv(b.Rat)), a)
	}
	return g.intern(Div, 0, nil, a, b)
}

// undefined returns a term that has no value anywhere.
func (g *Graph) undefined() *Node { return g.Div(g.One, g.Zero) }

// PowInt returns a to the power n.
func (g *Graph) PowInt(a *Node, n int) *Node {
	size := max(n, -n)
	switch {
	case n == 1:
		return a
	case n == 0 && a.Total:
		return g.One
	case a.Op == Const && (n > 0 || !a.IsZero()) && size <= maxFoldedBits/bits(a.Rat):
		power := big.NewInt(int64(size))
		num := new(big.Int).Exp(a.Rat.Num(), power, nil)
		den := new(big.Int).Exp(a.Rat.Denom(), power, nil)
		if n < 0 {
			num, den = den, num
		}
		return g.Const(new(big.Rat).SetFrac(num, den))
	}
	return g.intern(PowInt, n, nil, a)
}

// Pow returns a to the power b.
func (g *Graph) Pow(a, b *Node) *Node {
	switch {
	case b.Op == Const && b.Rat.IsInt() && b.Rat.Num().BitLen() <= maxExponentBits:
		return g.PowInt(a, int(b.Rat.Num().Int64()))
	case b.is(0.5):
		return g.Unary(Sqrt, a)
	}
	return g.intern(Pow, 0, nil, a, b)
}

// Unary returns the function op of a.
func (g *Graph) Unary(op Op, a *Node) *Node {
	switch {
	case op == Neg:
		return g.Neg(a)
	case op == Abs && a.Op == Const:
		return g.Const(new(big.Rat).Abs(a.Rat))
	case op == Floor && a.Op == Const:
		return g.Const(floor(a.Rat))
	case op == Sqrt && a.Op == Const && a.Rat.Sign() >= 0:
		root := new(big.Rat).SetFrac(new(big.Int).Sqrt(a.Rat.Num()), new(big.Int).Sqrt(a.Rat.Denom()))
		if new(big.Rat).Mul(root, root).Cmp(a.Rat) == 0 {
			return g.Const(root)
		}
	case a.IsZero():
		switch op {
		case Sin, Tan, Asin, Atan, Sinh, Tanh:
			return g.Zero
		case Cos, Cosh, Exp, Exprel, Sinc, Matan:
			return g.One
		}
	}
	return g.intern(op, 0, nil, a)
}

// Binary returns the function op of a and b.
func (g *Graph) Binary(op Op, a, b *Node) *Node {
	switch op {
	case Add:
		return g.Add(a, b)
	case Sub:
		return g.Sub(a, b)
	case Mul:
		return g.Mul(a, b)
	case Div:
		return g.Div(a, b)
	case Pow:
		return g.Pow(a, b)
	case Min, Max:
		if a == b {
			return a
		}
		if foldable(a, b) {
			if (a.Rat.Cmp(b.Rat) < 0) == (op == Min) {
				return a
			}
			return b
		}
	}
	return g.intern(op, 0, nil, a, b)
}

// Ite returns a where the formula yes holds, and b where its negation no does.
func (g *Graph) Ite(yes, no, a, b *Node) *Node {
	switch {
	case yes == g.True, a == b && yes.Total && no.Total && yes != no:
		return a
	case no == g.True:
		return b
	case yes == no: // both are false, as they are where the condition is undefined
		return g.undefined()
	}
	return g.intern(Ite, 0, nil, yes, no, a, b)
}
