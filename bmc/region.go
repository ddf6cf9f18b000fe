package bmc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/bmc/internal/affine"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
)

// A region is a set of states as a proof stores it and a person reads it: by the names in the model.
type region struct {
	Modes []location   `json:"modes,omitempty"` // the other components may be in any
	Where []inequality `json:"where,omitempty"`
}

type location struct {
	Component string `json:"component,omitempty"`
	Mode      string `json:"mode"`
}

// An inequality says that a sum is at most a bound, or below it.
type inequality struct {
	Sum    []summand `json:"sum"`
	Bound  *big.Rat  `json:"bound"`
	Strict bool      `json:"strict,omitempty"`
}

type summand struct {
	Weight   *big.Rat `json:"weight"`
	Variable string   `json:"variable"`
}

// A stateSet is a region by the indices of a model.
type stateSet struct {
	modes []int             // by component: a mode, or anyOfItsModes
	where affine.Polyhedron // its coordinates are the variables; it has no equality
}

const anyOfItsModes = -1

func everywhere(model *drh.Model) stateSet {
	return stateSet{modes: slices.Repeat([]int{anyOfItsModes}, len(model.Components))}
}

// bound keeps a form strictly between two numbers, which may be infinite. Each stands for the shortest
// decimal that reads as it.
func (s *stateSet) bound(f affine.Form, lo, hi float64) {
	if !math.IsInf(lo, 0) {
		s.where = append(s.where, affine.Constraint{Form: affine.Number(decimal(lo)).Minus(f), Relation: affine.Below})
	}
	if !math.IsInf(hi, 0) {
		s.where = append(s.where, affine.Constraint{Form: f.Minus(affine.Number(decimal(hi))), Relation: affine.Below})
	}
}

func decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return r
}

// roundOutward moves x by less than slack in the direction of outward, which is 1 or -1, to a number with few digits.
func roundOutward(x, outward, slack float64) float64 {
	exponent := math.Floor(math.Log10(slack))
	units := outward * math.Ceil(outward*x/math.Pow(10, exponent))
	rounded, err := strconv.ParseFloat(fmt.Sprintf("%.0fe%.0f", units, exponent), 64)
	if err != nil {
		return x
	}
	return rounded
}

// inAny says that flow i starts in one of the sets.
func (e *encoder) inAny(sets []stateSet, i int) *smt.Term {
	s := e.step(i)
	cases := make([]*smt.Term, len(sets))
	for n, set := range sets {
		parts := slices.Clone(set.where.Formula(s.start).Args())
		for c, m := range set.modes {
			if m != anyOfItsModes {
				parts = append(parts, e.inMode(s, c, m))
			}
		}
		cases[n] = smt.And(parts...)
	}
	return smt.Or(cases...)
}

// named is the inverse of [encoder.resolve].
func (s stateSet) named(model *drh.Model) region {
	var r region
	for c, m := range s.modes {
		if component := model.Components[c]; m != anyOfItsModes {
			r.Modes = append(r.Modes, location{component.Name, component.Modes[m].Name})
		}
	}
	for _, c := range s.where {
		q := inequality{Bound: new(big.Rat).Neg(c.Constant), Strict: c.Relation == affine.Below}
		for _, t := range c.Terms {
			q.Sum = append(q.Sum, summand{t.Weight, model.Variables[t.Coordinate].Now.Name()})
		}
		r.Where = append(r.Where, q)
	}
	return r
}

// resolve looks up the names of regions, which may come from a damaged file.
func (e *encoder) resolve(regions ...region) ([]stateSet, error) {
	variables := map[string]int{}
	for v, variable := range e.model.Variables {
		variables[variable.Now.Name()] = v
	}
	sets := make([]stateSet, len(regions))
	for n, r := range regions {
		sets[n] = everywhere(e.model)
		for _, l := range r.Modes {
			c, m, err := l.resolve(e.model)
			if err != nil {
				return nil, err
			}
			sets[n].modes[c] = m
		}
		for _, q := range r.Where {
			constraint, err := q.resolve(variables)
			if err != nil {
				return nil, err
			}
			sets[n].where = append(sets[n].where, constraint)
		}
	}
	return sets, nil
}

func (l location) resolve(model *drh.Model) (c, m int, err error) {
	c = slices.IndexFunc(model.Components, func(c drh.Component) bool { return c.Name == l.Component })
	if c < 0 {
		return 0, 0, fmt.Errorf("the model has no component %q", l.Component)
	}
	m = slices.IndexFunc(model.Components[c].Modes, func(m drh.Mode) bool { return m.Name == l.Mode })
	if m < 0 {
		return 0, 0, fmt.Errorf("the model has no mode %q", l.Mode)
	}
	return c, m, nil
}

var errDamagedInequality = errors.New("an inequality lacks a number or a variable")

func (q inequality) resolve(variables map[string]int) (affine.Constraint, error) {
	var c affine.Constraint
	if q.Bound == nil {
		return c, errDamagedInequality
	}
	c.Form = affine.Number(q.Bound).Neg()
	for _, s := range q.Sum {
		v, found := variables[s.Variable]
		if !found {
			return c, fmt.Errorf("the model has no variable %q", s.Variable)
		}
		if s.Weight == nil {
			return c, errDamagedInequality
		}
		c.Form = c.Plus(affine.Unit(v).Times(s.Weight))
	}
	if len(c.Terms) == 0 {
		return c, errDamagedInequality
	}
	if q.Strict {
		c.Relation = affine.Below
	}
	return c, nil
}

// String writes a region much as a goal is written.
func (r region) String() string {
	var modes []string
	for _, l := range r.Modes {
		modes = append(modes, "@"+strings.TrimPrefix(l.Component+"."+l.Mode, "."))
	}
	parts := []string{strings.Join(modes, ", "), strings.Join(r.comparisons(), " and ")}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	return cmp.Or(strings.Join(parts, ": "), "true")
}

// comparisons writes the inequalities, with both bounds of one sum together.
func (r region) comparisons() []string {
	type band struct {
		sum    string
		lo, hi *inequality
	}
	var bands []band
	for _, q := range r.Where {
		isLower := q.Sum[0].Weight.Sign() < 0
		sum := q.sumText(isLower)
		at := slices.IndexFunc(bands, func(b band) bool { return b.sum == sum })
		if at < 0 {
			at = len(bands)
			bands = append(bands, band{sum: sum})
		}
		if isLower {
			bands[at].lo = &inequality{Bound: new(big.Rat).Neg(q.Bound), Strict: q.Strict}
		} else {
			bands[at].hi = &q
		}
	}
	texts := make([]string, len(bands))
	for i, b := range bands {
		switch {
		case b.lo == nil:
			texts[i] = b.sum + b.hi.sign("<") + ratText(b.hi.Bound)
		case b.hi == nil:
			texts[i] = b.sum + b.lo.sign(">") + ratText(b.lo.Bound)
		case b.lo.Bound.Cmp(b.hi.Bound) == 0 && !b.lo.Strict && !b.hi.Strict:
			texts[i] = b.sum + " = " + ratText(b.hi.Bound)
		default:
			texts[i] = ratText(b.lo.Bound) + b.lo.sign("<") + b.sum + b.hi.sign("<") + ratText(b.hi.Bound)
		}
	}
	return texts
}

func (q inequality) sign(strict string) string {
	if q.Strict {
		return " " + strict + " "
	}
	return " " + strict + "= "
}

func (q inequality) sumText(isNegated bool) string {
	var b strings.Builder
	for i, s := range q.Sum {
		switch {
		case (s.Weight.Sign() < 0) != isNegated:
			b.WriteString(" - ")
		case i > 0:
			b.WriteString(" + ")
		}
		if size := ratText(new(big.Rat).Abs(s.Weight)); size != "1" {
			b.WriteString(size + " * ")
		}
		b.WriteString(s.Variable)
	}
	return b.String()
}

// ratText writes a number exactly: as a decimal if it is one.
func ratText(x *big.Rat) string {
	if digits, isExact := x.FloatPrec(); isExact {
		return x.FloatString(digits)
	}
	return x.RatString()
}
