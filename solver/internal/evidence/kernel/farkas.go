package kernel

import (
	"math/big"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A limit says that the form of an atom, divided by its first weight, is at most 0, or if
// it is strict, below 0.
type limit struct {
	literal
	atom   *expr.Node
	strict bool
}

// limit names a new proposition, which claims nothing. A name that is used again hides the old one.
func (c *checker) limit() {
	name := c.word()
	require(!strings.HasPrefix(name, "~"), "the name of a limit may not start with ~")
	atom := c.atom()
	strict := c.word()
	require(strict == "true" || strict == "false", "expected true or false")
	c.limits[name] = &limit{c.proposition(), atom, strict == "true"}
}

// An inequality says that scale times the form is at most 0, or if it is strict, below 0.
type inequality struct {
	form   expr.Linear
	scale  *big.Rat
	strict bool

	isEquation bool // it holds for the opposite scale too
}

// inequality reads a literal, and returns what holds where that is true.
func (c *checker) inequality() (literal, inequality) {
	word := c.word()
	l, named, negated := c.literal(word)
	if named != nil {
		form, scale := c.form(named.atom)
		if negated { // the opposite of f ≤ 0 is -f < 0, and that of f < 0 is -f ≤ 0
			scale.Neg(scale)
		}
		return l, inequality{form: form, scale: scale, strict: named.strict != negated}
	}
	// A false atom says nothing of its form, since its term may be undefined.
	require(!negated, "only a limit may be negated in a sum")
	atom := c.lookUp(word)
	require(atom.Op.IsAtom() && atom.Op != expr.Ne, "expected an equation or an inequality")
	form, scale := c.form(atom)
	return l, inequality{form, scale.Abs(scale), atom.Op == expr.Lt, atom.Op == expr.Eq}
}

// form returns the linear form of an atom, and 1 over its first weight, or 1 if it has none.
func (c *checker) form(atom *expr.Node) (form expr.Linear, scale *big.Rat) {
	form, known := c.forms[atom]
	if !known {
		form = expr.Linearize(atom.Args[0])
		c.forms[atom] = form
	}
	first := slices.IndexFunc(form.Weights, func(w *big.Rat) bool { return w.Sign() != 0 })
	if first < 0 {
		return form, big.NewRat(1, 1)
	}
	return form, new(big.Rat).Inv(form.Weights[first])
}

// farkas adds up inequalities with positive multipliers. Where all hold, the sum is at most
// 0, and below 0 if one is strict. So if all terms cancel and the constant that is left
// is not, they cannot all hold.
func (c *checker) farkas() {
	weights := map[*expr.Node]*big.Rat{}
	constant := new(big.Rat)
	strict := false
	var clause []literal
	for c.more() {
		factor := c.rational()
		l, q := c.inequality()
		require(factor.Sign() > 0 || q.isEquation, "only an equation may have a multiplier that is not positive")
		factor.Mul(factor, q.scale)
		for i, t := range q.form.Terms {
			if weights[t] == nil {
				weights[t] = new(big.Rat)
			}
			weights[t].Add(weights[t], new(big.Rat).Mul(factor, q.form.Weights[i]))
		}
		constant.Add(constant, factor.Mul(factor, q.form.Constant))
		strict = strict || q.strict
		clause = append(clause, l.not())
	}
	for _, weight := range weights {
		require(weight.Sign() == 0, "the terms do not cancel")
	}
	require(constant.Sign() > 0 || constant.Sign() == 0 && strict, "the sum is no contradiction")
	c.add(clause...)
}
