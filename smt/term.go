package smt

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// A Term is a number or, if its sort is [Bool], a formula.
type Term struct {
	op       Op
	sort     Sort
	depth    int32
	args     []*Term
	name     string         // of a variable
	value    *big.Rat       // of a constant
	flow     *Flow          // of an integral or a forall_t
	bindings []Binding      // of a forall
	limits   *[2]*Term      // of an input
	output   *networkOutput // of a network
	err      error
}

// Op returns the operator at the root of t.
func (t *Term) Op() Op { return t.op }

// Sort returns the sort of t. Arithmetic on Int terms has the sort Real.
func (t *Term) Sort() Sort { return t.sort }

// Args returns the operands of t. The caller must not change the slice.
func (t *Term) Args() []*Term { return t.args }

// Name returns the name of a variable, and "" for any other term.
func (t *Term) Name() string { return t.name }

// Value returns the value of a constant, and nil for any other term. The caller
// must not change it.
func (t *Term) Value() *big.Rat { return t.value }

// Err returns the first fault in the construction of t, or nil if t is valid.
func (t *Term) Err() error {
	if t == nil || t.op == "" {
		return errors.New("a term is missing")
	}
	return t.err
}

func invalid(err error) *Term { return &Term{op: OpInvalid, err: err} }

// Var returns a new variable, distinct from all others whatever their names.
func Var(name string, sort Sort) *Term { return &Term{op: OpVar, sort: sort, name: name} }

// Const returns the constant x.
func Const(x *big.Rat) *Term {
	if x == nil {
		return invalid(errors.New("a constant has no value"))
	}
	return &Term{op: OpConst, value: new(big.Rat).Set(x)}
}

// Ratio returns the constant a/b. Ratio(98, 10) is exactly 9.8, which no
// float64 is.
func Ratio(a, b int64) *Term {
	if b == 0 {
		return invalid(fmt.Errorf("the constant %d/0 is undefined", a))
	}
	return &Term{op: OpConst, value: big.NewRat(a, b)}
}

// Float returns the constant that is exactly x.
func Float(x float64) *Term {
	value := new(big.Rat).SetFloat64(x)
	if value == nil {
		return invalid(fmt.Errorf("the constant %v is not a real number", x))
	}
	return &Term{op: OpConst, value: value}
}

// Apply returns op applied to args, with no simplification.
func Apply(op Op, args ...*Term) *Term {
	sig, known := op.signature()
	switch {
	case !known:
		return invalid(fmt.Errorf("%q is not an operator", string(op)))
	case len(args) < sig.least:
		return invalid(fmt.Errorf("%s needs %d operand(s), but has %d", op, sig.least, len(args)))
	case len(args) > sig.most:
		return invalid(fmt.Errorf("%s takes %d operand(s), but has %d", op, sig.most, len(args)))
	}
	operands := args
	if op == OpIte {
		if err := expect("the condition of ite", true, args[0]); err != nil {
			return invalid(err)
		}
		operands = args[1:]
	}
	if (op == OpIte || op == OpEq) && operands[0].Err() == nil && operands[0].sort == Bool {
		sig.takesFormula, sig.gives = true, Bool
	}
	if err := expect(string(op), sig.takesFormula, operands...); err != nil {
		return invalid(err)
	}
	t := &Term{op: op, sort: sig.gives, args: slices.Clone(args)}
	for _, a := range args {
		t.depth = max(t.depth, a.depth+1)
	}
	if t.sort != Bool { // a long sum becomes a chain
		t.depth += int32(min(len(args), maxDepth))
	}
	if t.depth > maxDepth {
		return invalid(fmt.Errorf("the term nests deeper than the limit of %d", maxDepth))
	}
	return t
}

// maxDepth keeps every recursion over a term well within Go's limit on the stack.
const maxDepth = 500_000

// expect checks that all terms are valid, and are formulas or else numbers.
func expect(user string, formulas bool, terms ...*Term) error {
	for _, t := range terms {
		switch err := t.Err(); {
		case err != nil:
			return err
		case formulas && t.sort != Bool:
			return fmt.Errorf("%s needs a formula, but has a number", user)
		case !formulas && t.sort == Bool:
			return fmt.Errorf("%s needs a number, but has a formula", user)
		}
	}
	return nil
}

// Add returns the sum of its operands.
func Add(terms ...*Term) *Term { return Apply(OpAdd, terms...) }

// Sub returns a - b.
func Sub(a, b *Term) *Term { return Apply(OpSub, a, b) }

// Mul returns the product of its operands.
func Mul(terms ...*Term) *Term { return Apply(OpMul, terms...) }

// Div returns a / b. An atom is false wherever a division in it is undefined.
func Div(a, b *Term) *Term { return Apply(OpDiv, a, b) }

// Eq returns a = b.
func Eq(a, b *Term) *Term { return Apply(OpEq, a, b) }

// Le returns a ≤ b.
func Le(a, b *Term) *Term { return Apply(OpLe, a, b) }

// Ge returns a ≥ b.
func Ge(a, b *Term) *Term { return Apply(OpGe, a, b) }

// Lt returns a < b.
func Lt(a, b *Term) *Term { return Apply(OpLt, a, b) }

// Gt returns a > b.
func Gt(a, b *Term) *Term { return Apply(OpGt, a, b) }

// Not returns the negation of f.
func Not(f *Term) *Term { return Apply(OpNot, f) }

// And returns the conjunction of its operands, which is true if there are none.
func And(formulas ...*Term) *Term { return Apply(OpAnd, formulas...) }

// Or returns the disjunction of its operands, which is false if there are none.
func Or(formulas ...*Term) *Term { return Apply(OpOr, formulas...) }
