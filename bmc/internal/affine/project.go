package affine

import (
	"maps"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/smt"
)

// A Relation compares a form with 0.
type Relation uint8

// The relations.
const (
	AtMost Relation = iota
	Below
	Equal
)

// A Constraint says that a form is in its relation to 0.
type Constraint struct {
	Form
	Relation Relation
}

// Formula says that c holds at a point, which has a term for each coordinate.
func (c Constraint) Formula(point []*smt.Term) *smt.Term {
	op := [...]smt.Op{AtMost: smt.OpLe, Below: smt.OpLt, Equal: smt.OpEq}[c.Relation]
	return smt.Apply(op, c.Term(point), smt.Ratio(0, 1))
}

// Sides returns the two inequalities of an equality.
func (c Constraint) Sides() Polyhedron { return Polyhedron{{c.Form, AtMost}, {c.Neg(), AtMost}} }

// A Polyhedron is the set where all its constraints hold.
type Polyhedron []Constraint

// Formula says that a point is in p.
func (p Polyhedron) Formula(point []*smt.Term) *smt.Term {
	parts := make([]*smt.Term, len(p))
	for i, c := range p {
		parts[i] = c.Formula(point)
	}
	return smt.And(parts...)
}

// mostPairs bounds the constraints that the elimination of one coordinate may make, since their
// number can square each time.
const mostPairs = 400

// Project returns the shadow of p on the coordinates below kept. It is exact if p is not empty, unless
// that would take too many constraints; then it is larger.
func (p Polyhedron) Project(kept int) Polyhedron {
	p = p.solveEqualities(kept).tidy()
	for {
		coordinate, found := p.cheapest(kept)
		if !found {
			return p
		}
		p = p.eliminate(coordinate).tidy()
	}
}

// solveEqualities uses each equality to remove its last coordinate from all other constraints. It
// is left out itself if that coordinate is not kept.
func (p Polyhedron) solveEqualities(kept int) Polyhedron {
	p = slices.Clone(p)
	for i := range p {
		pivot := p[i]
		if pivot.Relation != Equal || len(pivot.Terms) == 0 {
			continue
		}
		last := pivot.Terms[len(pivot.Terms)-1]
		for j, c := range p {
			if weight := c.Weight(last.Coordinate); weight != nil && (j != i || last.Coordinate >= kept) {
				p[j].Form = c.Minus(pivot.Times(new(big.Rat).Quo(weight, last.Weight)))
			}
		}
	}
	return p
}

// cheapest returns the coordinate that is not kept whose elimination makes the fewest constraints.
func (p Polyhedron) cheapest(kept int) (coordinate int, found bool) {
	bounds := map[int][2]int{} // how many from below, and from above
	for _, c := range p {
		for _, t := range c.Terms {
			if t.Coordinate >= kept {
				count := bounds[t.Coordinate]
				count[max(t.Weight.Sign(), 0)]++
				bounds[t.Coordinate] = count
			}
		}
	}
	if len(bounds) == 0 {
		return 0, false
	}
	pairs := func(c int) int { return bounds[c][0] * bounds[c][1] }
	return slices.MinFunc(slices.Sorted(maps.Keys(bounds)), func(a, b int) int { return pairs(a) - pairs(b) }), true
}

// eliminate says that each lower bound of a coordinate is below each upper one. No equality may hold it.
func (p Polyhedron) eliminate(coordinate int) Polyhedron {
	var rest, lower, upper Polyhedron
	for _, c := range p {
		switch weight := c.Weight(coordinate); {
		case weight == nil:
			rest = append(rest, c)
		case weight.Sign() < 0:
			lower = append(lower, c.dividedBy(weight))
		default:
			upper = append(upper, c.dividedBy(weight))
		}
	}
	if len(lower)*len(upper) > mostPairs {
		return rest
	}
	for _, a := range lower {
		for _, b := range upper {
			rest = append(rest, Constraint{a.Plus(b.Form), max(a.Relation, b.Relation)})
		}
	}
	return rest
}

// dividedBy returns the same constraint, with its form divided by the size of a weight.
func (c Constraint) dividedBy(weight *big.Rat) Constraint {
	factor := new(big.Rat).Abs(weight)
	return Constraint{c.Times(factor.Inv(factor)), c.Relation}
}

// tidy makes each first weight 1 or -1, leaves out constraints on no coordinate, and keeps only the
// tightest of parallel inequalities.
func (p Polyhedron) tidy() Polyhedron {
	var tidied Polyhedron
	places := map[string]int{}
	for _, c := range p {
		if len(c.Terms) == 0 {
			continue
		}
		c = c.dividedBy(c.Terms[0].Weight)
		key := Form{c.Terms, new(big.Rat)}.Key()
		switch at, seen := places[key]; {
		case c.Relation == Equal:
			tidied = append(tidied, c)
		case !seen:
			places[key] = len(tidied)
			tidied = append(tidied, c)
		case c.implies(tidied[at]):
			tidied[at] = c
		}
	}
	return tidied
}

// implies reports whether d has the weights of c, and is no tighter.
func (c Constraint) implies(d Constraint) bool {
	isSame := func(a, b Term) bool { return a.Coordinate == b.Coordinate && a.Weight.Cmp(b.Weight) == 0 }
	if !slices.EqualFunc(c.Terms, d.Terms, isSame) {
		return false
	}
	order := c.Constant.Cmp(d.Constant)
	switch {
	case d.Relation == Equal:
		return c.Relation == Equal && order == 0
	case d.Relation == Below && c.Relation != Below:
		return order > 0
	}
	return order >= 0
}

// IsWithin reports whether each constraint of q follows from a single one of p.
func (p Polyhedron) IsWithin(q Polyhedron) bool {
	for _, d := range q {
		if !slices.ContainsFunc(p, func(c Constraint) bool { return c.implies(d) }) {
			return false
		}
	}
	return true
}
