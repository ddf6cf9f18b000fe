package smtlib

import (
	"fmt"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// fits reports whether t may stand where the sort is asked for. An Int may stand for a Real.
func (r *Reader) fits(t *smt.Term, sort smt.Sort) bool {
	if sort == smt.Int {
		return t.Sort() != smt.Bool && (r.isWhole(t) || isWholeConstant(t))
	}
	return (t.Sort() == smt.Bool) == (sort == smt.Bool)
}

// isWhole infers the sort Int, which smt gives to variables only.
func (r *Reader) isWhole(t *smt.Term) bool {
	whole, known := r.wholes[t]
	if !known {
		whole = r.inferWhole(t)
		r.wholes[t] = whole
	}
	return whole
}

func (r *Reader) inferWhole(t *smt.Term) bool {
	all := func(args []*smt.Term) bool {
		return !slices.ContainsFunc(args, func(a *smt.Term) bool { return !r.isWhole(a) })
	}
	args := t.Args()
	switch t.Op() {
	case smt.OpVar:
		return t.Sort() == smt.Int
	case smt.OpConst:
		return t.Value().IsInt()
	case smt.OpFloor:
		return true
	case smt.OpIte:
		return all(args[1:])
	case smt.OpAdd, smt.OpSub, smt.OpMul, smt.OpAbs, smt.OpMin, smt.OpMax:
		return all(args)
	case smt.OpPow:
		return all(args) && (terms.Variables(args[1]) != nil || terms.Approximate(args[1]) >= 0)
	}
	return isWholeConstant(t)
}

// isWholeConstant lets a term such as (/ 6 2) pass for an Int. It only decides what is read, so
// floating point will do.
func isWholeConstant(t *smt.Term) bool {
	if terms.Variables(t) != nil {
		return false
	}
	value := terms.Approximate(t)
	return value == math.Trunc(value)
}

func (r *Reader) wholeOperands(head token) []*smt.Term {
	args := r.operands()
	for i, a := range args {
		if !r.fits(a, smt.Int) {
			fail(head.at, fmt.Sprintf("operand %d of %s must be of sort Int", i+1, head.text))
		}
	}
	return args
}

// divide reads the operands of div or mod. Division is Euclidean: a = b·(div a b) + (mod a b),
// with 0 ≤ mod < |b|. Like a quotient, both are undefined for b = 0.
func (r *Reader) divide(head token) *smt.Term {
	args := r.wholeOperands(head)
	if head.text == "mod" {
		needExactly(2, head, args)
		return remainder(args[0], args[1])
	}
	needTwo(head, args)
	result := args[0]
	for _, b := range args[1:] {
		q := multiples(result, b)
		result = smt.Apply(smt.OpIte, smt.Gt(b, smt.Ratio(0, 1)), q, smt.Apply(smt.OpSub, q))
	}
	return result
}

// multiples returns ⌊a/|b|⌋.
func multiples(a, b *smt.Term) *smt.Term {
	return smt.Apply(smt.OpFloor, smt.Div(a, smt.Apply(smt.OpAbs, b)))
}

func remainder(a, b *smt.Term) *smt.Term {
	return smt.Sub(a, smt.Mul(smt.Apply(smt.OpAbs, b), multiples(a, b)))
}

// divisible reads the rest of ((_ divisible N) A), from N up to the last bracket.
func (r *Reader) divisible(head token) *smt.Term {
	number := r.next()
	if number.kind != kindNumber || !r.isWhole(r.leaf(number)) || r.leaf(number).Value().Sign() <= 0 {
		unexpected(number, "a positive whole number")
	}
	r.expect(")")
	args := r.wholeOperands(head)
	needExactly(1, head, args)
	return smt.Eq(remainder(args[0], r.leaf(number)), smt.Ratio(0, 1))
}
