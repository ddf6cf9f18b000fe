// Package affine reads terms as affine forms, and projects the polyhedra that those bound.
//
// It promises that a form equals its term wherever that is defined, and that a projection holds the
// shadow of every point: all arithmetic is on exact rationals. It assumes that terms are valid and
// hold no flow or quantifier.
//
// Whatever is not affine in a term becomes one more coordinate. Projection is by Gaussian and then
// Fourier-Motzkin elimination (Schrijver, "Theory of linear and integer programming", 12.2).
package affine

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// A Form is a constant plus a weighted sum of coordinates. It is never changed once it is made.
type Form struct {
	Terms    []Term // in order of their coordinates; no weight is 0
	Constant *big.Rat
}

// A Term is one coordinate of a form.
type Term struct {
	Coordinate int
	Weight     *big.Rat
}

// Number returns the form that is x everywhere.
func Number(x *big.Rat) Form { return Form{Constant: x} }

// Zero returns the form that is 0 everywhere.
func Zero() Form { return Number(new(big.Rat)) }

// Unit returns the form that is one coordinate.
func Unit(coordinate int) Form { return Form{[]Term{{coordinate, big.NewRat(1, 1)}}, new(big.Rat)} }

// Weight returns the weight of a coordinate, or nil if the form lacks it.
func (f Form) Weight(coordinate int) *big.Rat {
	i, found := slices.BinarySearchFunc(f.Terms, coordinate, func(t Term, c int) int { return t.Coordinate - c })
	if !found {
		return nil
	}
	return f.Terms[i].Weight
}

// Times returns factor·f.
func (f Form) Times(factor *big.Rat) Form {
	if factor.Sign() == 0 {
		return Zero()
	}
	product := Form{make([]Term, len(f.Terms)), new(big.Rat).Mul(factor, f.Constant)}
	for i, t := range f.Terms {
		product.Terms[i] = Term{t.Coordinate, new(big.Rat).Mul(factor, t.Weight)}
	}
	return product
}

// Neg returns -f.
func (f Form) Neg() Form { return f.Times(big.NewRat(-1, 1)) }

// Plus returns f + g.
func (f Form) Plus(g Form) Form {
	sum := Number(new(big.Rat).Add(f.Constant, g.Constant))
	a, b := f.Terms, g.Terms
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].Coordinate < b[0].Coordinate:
			sum.Terms, a = append(sum.Terms, a[0]), a[1:]
		case a[0].Coordinate > b[0].Coordinate:
			sum.Terms, b = append(sum.Terms, b[0]), b[1:]
		default:
			if weight := new(big.Rat).Add(a[0].Weight, b[0].Weight); weight.Sign() != 0 {
				sum.Terms = append(sum.Terms, Term{a[0].Coordinate, weight})
			}
			a, b = a[1:], b[1:]
		}
	}
	sum.Terms = append(append(sum.Terms, a...), b...)
	return sum
}

// Minus returns f - g.
func (f Form) Minus(g Form) Form { return f.Plus(g.Neg()) }

// Only returns the terms of f whose coordinates are wanted, without its constant.
func (f Form) Only(wanted func(coordinate int) bool) Form {
	terms := slices.DeleteFunc(slices.Clone(f.Terms), func(t Term) bool { return !wanted(t.Coordinate) })
	return Form{terms, new(big.Rat)}
}

// Direction returns f without its constant, divided by its first weight. It must have one.
func (f Form) Direction() Form {
	return Form{f.Terms, new(big.Rat)}.Times(new(big.Rat).Inv(f.Terms[0].Weight))
}

// Key returns a text that two forms share just if they are equal.
func (f Form) Key() string {
	var b strings.Builder
	for _, t := range f.Terms {
		fmt.Fprintf(&b, "%s·%d ", t.Weight.RatString(), t.Coordinate)
	}
	return b.String() + f.Constant.RatString()
}
