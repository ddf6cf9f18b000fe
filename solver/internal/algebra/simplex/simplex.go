// Package simplex decides bounds on linear forms in exact rationals, by the incremental
// simplex of Dutertre and de Moura.
package simplex

import (
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
)

// A Var is an unknown, or a linear form in unknowns.
type Var int32

type entry struct {
	v      Var
	weight rational
}

type bound struct {
	value
	reason cdcl.Lit
	set    bool
}

// The two sides of a variable.
const (
	lower = 0
	upper = 1
)

type variable struct {
	value
	bounds     [2]bound
	definition []entry // of a form
	row        []entry // if it is basic, over the others, in their order
	basic      bool

	// A form that has no bounds is left out of the tableau, and its value is stale. In
	// a formula with many cases that is most of them.
	asleep bool

	column []Var // the basic variables whose rows may hold it
	queued bool
}

type change struct {
	v        Var
	side     int
	old      bound
	position int
}

// A Simplex is a set of bounds, with a point that satisfies them after Check.
type Simplex struct {
	// Spend is told of work, in nanoseconds. If it returns false, Check ends early.
	Spend func(cost int64) bool

	Pivots int64

	vars     []variable
	changes  []change
	suspects []Var // basic variables that may be out of bounds
	scratch  []entry
	cost     int64
	blocked  Var // the row of the last conflict
}

// NewVar returns a new unknown.
func (s *Simplex) NewVar() Var {
	s.vars = append(s.vars, variable{})
	return Var(len(s.vars) - 1)
}

// NewForm returns a variable that equals the weighted sum of the unknowns.
func (s *Simplex) NewForm(unknowns []Var, weights []*big.Rat) Var {
	form := variable{asleep: true}
	for i, v := range unknowns {
		form.definition = append(form.definition, entry{v, fromBig(weights[i])})
	}
	s.vars = append(s.vars, form)
	return Var(len(s.vars) - 1)
}

// A Limit is a bound that can be asserted.
type Limit struct {
	v    Var
	side int
	at   value
}

// AtMost returns the limit v ≤ c, or v < c if strict.
func AtMost(v Var, c *big.Rat, strict bool) Limit {
	l := Limit{v, upper, value{real: fromBig(c)}}
	if strict {
		l.at.tiny.num = -1
	}
	return l
}

// Not returns the opposite of a limit from AtMost.
func (l Limit) Not() Limit { return Limit{l.v, lower, l.at.add(value{tiny: rational{num: 1}})} }

// Compare orders two limits from AtMost on one variable: the lesser implies the greater.
func (l Limit) Compare(other Limit) int { return l.at.cmp(other.at) }

// beyond reports whether x is on the wrong side of a bound.
func beyond(x value, b *bound, side int) bool { return b.set && x.cmp(b.value) == 2*side-1 }

// Assert adds a limit, for a reason, at a position for Retract. It returns the reasons
// of a contradiction if there is an obvious one.
func (s *Simplex) Assert(l Limit, reason cdcl.Lit, position int) []cdcl.Lit {
	x := &s.vars[l.v]
	if own := &x.bounds[l.side]; own.set && l.at.cmp(own.value) != 1-2*l.side {
		return nil
	} else if other := &x.bounds[1-l.side]; beyond(l.at, other, 1-l.side) {
		return []cdcl.Lit{reason, other.reason}
	}
	s.changes = append(s.changes, change{l.v, l.side, x.bounds[l.side], position})
	if x.bounds[l.side] = (bound{l.at, reason, true}); x.asleep {
		s.wake(l.v)
	}
	if x.basic {
		s.suspect(l.v)
	} else if beyond(x.value, &x.bounds[l.side], l.side) {
		s.move(l.v, l.at)
	}
	return nil
}

// Retract removes the limits from the position on.
func (s *Simplex) Retract(position int) {
	for last := len(s.changes) - 1; last >= 0 && s.changes[last].position >= position; last-- {
		c := s.changes[last]
		s.vars[c.v].bounds[c.side], s.changes = c.old, s.changes[:last]
	}
}

func (s *Simplex) suspect(v Var) {
	if x := &s.vars[v]; !x.queued {
		x.queued, s.suspects = true, append(s.suspects, v)
	}
}

// Check returns the reasons of limits that contradict each other, or nil.
func (s *Simplex) Check() []cdcl.Lit {
	for pivots := 0; ; pivots++ {
		v, side := s.violated()
		if cost := s.cost; v < 0 || s.Spend != nil && !s.Spend(cost) {
			return nil
		}
		s.cost = 0
		// The shortest column makes the least fill. Bland's rule, the first variable,
		// takes over after a while, since only that is sure to end.
		x, entering := &s.vars[v], entry{v: -1}
		conflict := []cdcl.Lit{x.bounds[side].reason}
		for _, e := range x.row {
			y, toward := &s.vars[e.v], 1-side
			if e.weight.sign() < 0 {
				toward = side
			}
			if b := &y.bounds[toward]; b.set && y.cmp(b.value) == 0 {
				conflict = append(conflict, b.reason)
			} else if entering.v < 0 || pivots < 200 && len(y.column) < len(s.vars[entering.v].column) {
				entering = e
			}
		}
		if entering.v < 0 {
			s.blocked = v
			return conflict
		}
		s.move(entering.v, s.vars[entering.v].add(x.bounds[side].sub(x.value).scale(entering.weight.inv())))
		s.pivot(v, entering)
	}
}

// Multipliers returns, right after Check has found a conflict, the weights with which its
// limits add up to a contradiction (Farkas).
func (s *Simplex) Multipliers() []*big.Rat {
	multipliers := []*big.Rat{big.NewRat(1, 1)}
	for _, e := range s.vars[s.blocked].row {
		multipliers = append(multipliers, new(big.Rat).Abs(e.weight.big()))
	}
	return multipliers
}

// violated returns the first basic variable that is out of bounds, or -1.
func (s *Simplex) violated() (first Var, side int) {
	first = -1
	s.cost += int64(20 * len(s.suspects))
	s.suspects = slices.DeleteFunc(s.suspects, func(v Var) bool {
		x := &s.vars[v]
		for k := range x.bounds {
			if x.basic && beyond(x.value, &x.bounds[k], k) {
				if first < 0 || v < first {
					first, side = v, k
				}
				return false
			}
		}
		x.queued = false
		return true
	})
	return first, side
}

// Point returns, after Check, a function that gives the value of an unknown.
func (s *Simplex) Point() func(Var) float64 {
	epsilon := fraction(1, 1024)
	for i := range s.vars {
		for _, b := range s.vars[i].bounds {
			if !b.set || b.tiny == s.vars[i].tiny {
				continue
			}
			if gap := b.sub(s.vars[i].value); gap.real.sign()*gap.tiny.sign() < 0 {
				if room := gap.real.mul(gap.tiny.inv()).neg(); room.cmp(epsilon) < 0 {
					epsilon = room
				}
			}
		}
	}
	return func(v Var) float64 {
		x, _ := s.vars[v].real.add(s.vars[v].tiny.mul(epsilon)).big().Float64()
		return x
	}
}
