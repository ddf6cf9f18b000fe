package symbolic

import (
	"math/big"
	"slices"
)

// maxFoldedBits caps the numbers that folding makes, so that a tower of powers cannot
// exhaust memory. Larger ones stay expressions.
const maxFoldedBits = 1 << 12

func bits(x *big.Rat) int { return x.Num().BitLen() + x.Denom().BitLen() }

func foldable(a, b *Expr) bool {
	return a.Op == Number && b.Op == Number && bits(a.Value)+bits(b.Value) <= maxFoldedBits
}

// Apply returns op applied to as many operands as it takes.
func (p *Pool) Apply(op Op, args ...*Expr) *Expr {
	switch op {
	case Add:
		return p.Add(args[0], args[1])
	case Sub:
		return p.Sub(args[0], args[1])
	case Mul:
		return p.Mul(args[0], args[1])
	case Div:
		return p.Div(args[0], args[1])
	case Pow:
		return p.Pow(args[0], args[1])
	case Neg:
		return p.Neg(args[0])
	case If:
		return p.If(args[0], args[1], args[2])
	case Not:
		return p.Not(args[0])
	case And, Or:
		return p.junction(op, args)
	case Eq, Le, Lt, Ge, Gt:
		return p.Compare(op, args[0], args[1])
	default:
		return p.call(op, args)
	}
}

// Add returns a + b.
func (p *Pool) Add(a, b *Expr) *Expr {
	switch {
	case a.Is(0):
		return b
	case b.Is(0):
		return a
	case foldable(a, b):
		return p.Rat(new(big.Rat).Add(a.Value, b.Value))
	case b.Op == Neg || b.Op == Number && b.Value.Sign() < 0:
		return p.Sub(a, p.Neg(b))
	}
	return p.node(Add, a, b)
}

// Sub returns a - b.
func (p *Pool) Sub(a, b *Expr) *Expr {
	switch {
	case b.Is(0):
		return a
	case a.Is(0):
		return p.Neg(b)
	case a == b && !a.holes:
		return p.Zero
	case foldable(a, b):
		return p.Rat(new(big.Rat).Sub(a.Value, b.Value))
	case b.Op == Neg:
		return p.Add(a, b.Args[0])
	}
	return p.node(Sub, a, b)
}

// Neg returns -a.
func (p *Pool) Neg(a *Expr) *Expr {
	switch a.Op {
	case Number:
		return p.Rat(new(big.Rat).Neg(a.Value))
	case Neg:
		return a.Args[0]
	default:
		return p.node(Neg, a)
	}
}

// Mul returns a * b.
func (p *Pool) Mul(a, b *Expr) *Expr {
	switch {
	case a.Is(0) || b.Is(1):
		return a
	case b.Is(0) || a.Is(1):
		return b
	case a.Is(-1):
		return p.Neg(b)
	case b.Is(-1):
		return p.Neg(a)
	case foldable(a, b):
		return p.Rat(new(big.Rat).Mul(a.Value, b.Value))
	}
	return p.node(Mul, a, b)
}

// Div returns a / b.
func (p *Pool) Div(a, b *Expr) *Expr {
	switch {
	case b.Is(0):
	case b.Is(1) || a.Is(0):
		return a
	case b.Is(-1):
		return p.Neg(a)
	case foldable(a, b):
		return p.Rat(new(big.Rat).Quo(a.Value, b.Value))
	}
	return p.node(Div, a, b)
}

// Undefined returns an expression that has no value.
func (p *Pool) Undefined() *Expr { return p.Div(p.Zero, p.Zero) }

// Pow returns a to the power b.
func (p *Pool) Pow(a, b *Expr) *Expr {
	switch {
	case b.Is(1):
		return a
	case b.Is(0):
		return p.One
	case a.Op != Number || b.Op != Number || !b.Value.IsInt() || a.Is(0) && b.Value.Sign() < 0:
		return p.node(Pow, a, b)
	}
	n := new(big.Int).Abs(b.Value.Num())
	if n.Cmp(big.NewInt(int64(maxFoldedBits/bits(a.Value)))) > 0 {
		return p.node(Pow, a, b)
	}
	power := new(big.Rat).SetFrac(new(big.Int).Exp(a.Value.Num(), n, nil), new(big.Int).Exp(a.Value.Denom(), n, nil))
	if b.Value.Sign() < 0 {
		power.Inv(power)
	}
	return p.Rat(power)
}

// FloorOf returns the greatest whole number that is not above x.
func FloorOf(x *big.Rat) *big.Rat {
	// Div is Euclidean, and a denominator is positive.
	return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom()))
}

func (p *Pool) call(op Op, args []*Expr) *Expr {
	if len(args) == 0 || slices.ContainsFunc(args, func(a *Expr) bool { return a.Op != Number }) {
		return p.node(op, args...)
	}
	a := args[0]
	switch {
	case op == Abs:
		return p.Rat(new(big.Rat).Abs(a.Value))
	case op == Floor:
		return p.Rat(FloorOf(a.Value))
	case op == Min:
		return p.If(p.Compare(Le, a, args[1]), a, args[1])
	case op == Max:
		return p.If(p.Compare(Ge, a, args[1]), a, args[1])
	case op == Sqrt && a.Value.Sign() >= 0:
		root := new(big.Rat).SetFrac(new(big.Int).Sqrt(a.Value.Num()), new(big.Int).Sqrt(a.Value.Denom()))
		if new(big.Rat).Mul(root, root).Cmp(a.Value) == 0 {
			return p.Rat(root)
		}
	case a.Is(0) && slices.Contains([]Op{Sin, Tan, Asin, Atan, Sinh, Tanh}, op), a.Is(1) && (op == Log || op == Acos):
		return p.Zero
	case a.Is(0) && (op == Cos || op == Cosh || op == Exp):
		return p.One
	}
	return p.node(op, args...)
}

// If returns a where the condition holds, and else b. Both are numbers, or both formulas.
func (p *Pool) If(condition, a, b *Expr) *Expr {
	switch {
	case condition == p.True || a == b:
		return a
	case condition == p.False:
		return b
	case a.IsFormula():
		return p.Or(p.And(condition, a), p.And(p.Not(condition), b))
	}
	return p.node(If, condition, a, b)
}

// Truth returns the constant formula with that value.
func (p *Pool) Truth(value bool) *Expr {
	if value {
		return p.True
	}
	return p.False
}

// Holds reports whether the comparison a op b holds when a - b has that sign.
func (op Op) Holds(sign int) bool {
	switch {
	case sign < 0:
		return op == Le || op == Lt
	case sign > 0:
		return op == Ge || op == Gt
	}
	return op == Le || op == Eq || op == Ge
}

// Mirrored returns the comparison that says the same with its sides exchanged.
func (op Op) Mirrored() Op { return map[Op]Op{Eq: Eq, Le: Ge, Lt: Gt, Ge: Le, Gt: Lt}[op] }

// Compare returns the formula a op b.
func (p *Pool) Compare(op Op, a, b *Expr) *Expr {
	switch {
	case a.Op == Number && b.Op == Number:
		return p.Truth(op.Holds(a.Value.Cmp(b.Value)))
	case a == b && (!a.holes || a.Reads == 0):
		return p.Truth(op.Holds(0))
	}
	return p.node(op, a, b)
}

// Not returns the negation of f.
func (p *Pool) Not(f *Expr) *Expr {
	switch f.Op {
	case True, False:
		return p.Truth(f.Op == False)
	case Not:
		return f.Args[0]
	case Le, Lt, Ge, Gt:
		return p.node(map[Op]Op{Le: Gt, Lt: Ge, Ge: Lt, Gt: Le}[f.Op], f.Args...)
	default:
		return p.node(Not, f)
	}
}

// And returns the conjunction of the formulas.
func (p *Pool) And(formulas ...*Expr) *Expr { return p.junction(And, formulas) }

// Or returns the disjunction of the formulas.
func (p *Pool) Or(formulas ...*Expr) *Expr { return p.junction(Or, formulas) }

func (p *Pool) junction(op Op, formulas []*Expr) *Expr {
	var args []*Expr
	seen := map[*Expr]bool{p.Truth(op == And): true}
	for _, f := range formulas {
		if f == p.Truth(op == Or) {
			return f
		}
		if !seen[f] {
			seen[f] = true
			args = append(args, f)
		}
	}
	switch len(args) {
	case 0:
		return p.Truth(op == And)
	case 1:
		return args[0]
	}
	return p.node(op, args...)
}

// Conjuncts returns the formulas whose conjunction is f, none of them a conjunction.
func Conjuncts(f *Expr) (conjuncts []*Expr) {
	Walk(func(e *Expr) bool {
		if e.Op != And && e.Op != True {
			conjuncts = append(conjuncts, e)
		}
		return e.Op == And
	}, func(*Expr) {}, f)
	return conjuncts
}
