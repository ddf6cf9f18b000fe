package affine

import (
	"math/big"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/smt"
)

// A Space numbers the variables, and the parts of terms that are not affine.
type Space struct {
	coordinates []*smt.Term
	forms       map[*smt.Term]Form
	products    map[string]Form // by their factors, so that equal products are one coordinate
}

// NewSpace returns a space whose first coordinates are the variables.
func NewSpace(variables []*smt.Term) *Space {
	s := &Space{forms: map[*smt.Term]Form{}, products: map[string]Form{}}
	for _, v := range variables {
		s.Read(v)
	}
	return s
}

// Coordinate returns the term that a coordinate stands for.
func (s *Space) Coordinate(i int) *smt.Term { return s.coordinates[i] }

// Read returns the form of a number.
func (s *Space) Read(t *smt.Term) Form {
	f, known := s.forms[t]
	if !known {
		f = s.read(t)
		s.forms[t] = f
	}
	return f
}

func (s *Space) read(t *smt.Term) Form {
	switch args := t.Args(); t.Op() {
	case smt.OpConst:
		return Number(t.Value())
	case smt.OpAdd:
		return s.sum(args)
	case smt.OpSub:
		if len(args) == 1 {
			return s.Read(args[0]).Neg()
		}
		return s.Read(args[0]).Minus(s.sum(args[1:]))
	case smt.OpMul:
		return s.product(args)
	case smt.OpDiv:
		if divisor := s.product(args[1:]); len(divisor.Terms) == 0 && divisor.Constant.Sign() != 0 {
			return s.Read(args[0]).Times(new(big.Rat).Inv(divisor.Constant))
		}
	}
	return s.newCoordinate(t)
}

func (s *Space) newCoordinate(t *smt.Term) Form {
	s.coordinates = append(s.coordinates, t)
	return Unit(len(s.coordinates) - 1)
}

func (s *Space) sum(summands []*smt.Term) Form {
	sum := Zero()
	for _, t := range summands {
		sum = sum.Plus(s.Read(t))
	}
	return sum
}

func (s *Space) product(factors []*smt.Term) Form {
	scale := big.NewRat(1, 1)
	var varying []Form
	for _, t := range factors {
		switch f := s.Read(t); {
		case len(f.Terms) == 0:
			scale.Mul(scale, f.Constant)
		case len(f.Terms) == 1 && f.Constant.Sign() == 0:
			scale.Mul(scale, f.Terms[0].Weight)
			varying = append(varying, f.Direction())
		default:
			varying = append(varying, f)
		}
	}
	switch len(varying) {
	case 0:
		return Number(scale)
	case 1:
		return varying[0].Times(scale)
	}
	return s.monomial(varying).Times(scale)
}

// monomial returns the coordinate for a product of several forms.
func (s *Space) monomial(factors []Form) Form {
	keys := make([]string, len(factors))
	terms := make([]*smt.Term, len(factors))
	for i, f := range factors {
		keys[i] = f.Key()
		terms[i] = f.Term(s.coordinates)
	}
	slices.Sort(keys)
	key := strings.Join(keys, "×")
	if _, known := s.products[key]; !known {
		s.products[key] = s.newCoordinate(smt.Mul(terms...))
	}
	return s.products[key]
}

// Term returns the value of f at a point, which has a term for each coordinate.
func (f Form) Term(point []*smt.Term) *smt.Term {
	summands := []*smt.Term{smt.Const(f.Constant)}
	for _, t := range f.Terms {
		summands = append(summands, smt.Mul(smt.Const(t.Weight), point[t.Coordinate]))
	}
	return smt.Add(summands...)
}
