package pdr

import (
	"cmp"
	"math"
	"slices"

	"github.com/dreach-go/dreach/bmc/internal/affine"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// shadow returns states from which f can be satisfied in the way that the values do. Its constraints
// stand in the order in which to try to do without them.
func (s *Search) shadow(values *solver.Model, f *smt.Term) affine.Polyhedron {
	way := implicant{space: s.space, values: values, margins: map[signed]float64{}, taken: map[signed]bool{}}
	way.take(signed{f, true})
	var states affine.Polyhedron
	for _, c := range way.constraints.Project(len(s.system.Now)) {
		if c.Relation == affine.Equal && c.Terms[0].Coordinate >= s.system.Discrete {
			states = append(states, c.Sides()...)
			continue
		}
		states = append(states, c)
	}
	// Large constants tend to come from declared ranges, which seldom matter.
	size := func(c affine.Constraint) float64 {
		if c.Relation == affine.Equal {
			return -1
		}
		constant, _ := c.Constant.Float64()
		return math.Abs(constant)
	}
	slices.SortStableFunc(states, func(a, b affine.Constraint) int { return cmp.Compare(size(b), size(a)) })
	return states
}

// A signed is a formula, or its negation.
type signed struct {
	formula *smt.Term
	holds   bool
}

// An implicant collects constraints that some values satisfy, and that imply a formula.
type implicant struct {
	space       *affine.Space
	values      *solver.Model
	margins     map[signed]float64
	taken       map[signed]bool
	constraints affine.Polyhedron
}

// operands returns what a connective joins, and whether all of them must hold or only one.
func (f signed) operands() (parts []signed, needsAll, isConnective bool) {
	op := f.formula.Op()
	if op != smt.OpAnd && op != smt.OpOr && op != smt.OpNot {
		return nil, false, false
	}
	for _, arg := range f.formula.Args() {
		parts = append(parts, signed{arg, f.holds != (op == smt.OpNot)})
	}
	return parts, (op == smt.OpAnd) == f.holds, true
}

func (im *implicant) take(f signed) {
	if im.taken[f] {
		return
	}
	im.taken[f] = true
	switch parts, needsAll, isConnective := f.operands(); {
	case !isConnective:
		if c, isComparison := im.comparison(f); isComparison {
			im.constraints = append(im.constraints, c)
		}
	case needsAll:
		for _, part := range parts {
			im.take(part)
		}
	case len(parts) > 0:
		im.take(slices.MaxFunc(parts, func(a, b signed) int { return cmp.Compare(im.margin(a), im.margin(b)) }))
	}
}

// comparison returns the constraint of an atom. That of a ≠ is the side on which the values lie.
func (im *implicant) comparison(f signed) (c affine.Constraint, isComparison bool) {
	op, args := f.formula.Op(), f.formula.Args()
	if len(args) != 2 || args[0].Sort() == smt.Bool {
		return c, false
	}
	c.Form = im.space.Read(args[0]).Minus(im.space.Read(args[1]))
	isStrict := op == smt.OpLt || op == smt.OpGt
	isReversed := (op == smt.OpGe || op == smt.OpGt) == f.holds
	if op == smt.OpEq {
		if f.holds {
			return affine.Constraint{Form: c.Form, Relation: affine.Equal}, true
		}
		isReversed = im.value(c.Form) > 0
	}
	if isReversed {
		c.Form = c.Neg()
	}
	if isStrict == f.holds {
		c.Relation = affine.Below
	}
	return c, true
}

func (im *implicant) value(f affine.Form) float64 {
	sum, _ := f.Constant.Float64()
	for _, t := range f.Terms {
		weight, _ := t.Weight.Float64()
		sum += weight * im.values.Real(im.space.Coordinate(t.Coordinate))
	}
	return sum
}

// rounding is by how much a constraint that holds exactly may miss once its values are floats.
const rounding = 1e-9

// margin is positive if the values satisfy f, and the larger the more clearly they do.
func (im *implicant) margin(f signed) float64 {
	margin, known := im.margins[f]
	if known {
		return margin
	}
	parts, needsAll, isConnective := f.operands()
	switch {
	case !isConnective:
		margin = im.atomMargin(f)
	case needsAll:
		margin = math.Inf(1)
		for _, part := range parts {
			margin = min(margin, im.margin(part))
		}
	default:
		margin = math.Inf(-1)
		for _, part := range parts {
			margin = max(margin, im.margin(part))
		}
	}
	im.margins[f] = margin
	return margin
}

func (im *implicant) atomMargin(f signed) float64 {
	c, isComparison := im.comparison(f)
	if !isComparison {
		if im.values.Bool(f.formula) == f.holds {
			return math.Inf(1)
		}
		return math.Inf(-1)
	}
	switch value := im.value(c.Form); {
	case math.IsNaN(value):
		return math.Inf(-1)
	case c.Relation == affine.Equal:
		return rounding - math.Abs(value)
	case c.Relation == affine.AtMost:
		return rounding - value
	default:
		return -value
	}
}
