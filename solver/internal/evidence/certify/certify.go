// Package certify bounds, in validated arithmetic, how far a point is from satisfying a formula.
//
// It promises that the point satisfies the formula once each atom is loosened by the bound, and each
// integral's end by that much from a solution that exists. Nothing else may justify delta-sat. It assumes a
// formula in negation normal form, and trusts nothing about how the point was found.
//
// The miss of a conjunction is the largest of its parts', and that of a disjunction the least: the
// δ-weakening of Gao, Avigad and Clarke (2012), turned into a number. Terms are evaluated in intervals, or
// in rationals where those are too coarse. A flow is enclosed by a validated integrator, step by step, while
// watches bound the formulas along it. A universal formula is bounded by branch and bound.
//
// Whether a miss is mere rounding, and which values suit a flag, are judgements that no verdict rests on.
package certify

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/network"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Certifier checks points against one formula. It belongs to one goroutine.
type Certifier struct {
	Graph     *expr.Graph
	Formula   *expr.Node
	Precision float64

	// Signals drive the inputs of the integrals. One that is missing stays at the middle of its range.
	Signals expr.Signals

	// Counterexamples gains one for each universal formula that a point is seen to break.
	Counterexamples []Counterexample

	w         *work.Worker
	point     []float64
	malformed bool // a coordinate that was read is not of its sort
	terms     map[*expr.Node]value
	misses    map[*expr.Node]float64
	choice    map[*expr.Node]*expr.Node // the best case of each disjunction
	flows
	sizes

	networks network.Boxes
}

// Miss returns an upper bound on the miss at the point, which is indexed by variable.
// A result above the precision says only that the point was not shown to be a witness.
func (c *Certifier) Miss(w *work.Worker, point []float64) float64 {
	c.begin(w, point)
	if !c.keepsSorts(point) {
		return math.Inf(1)
	}
	miss := c.settle(c.Formula)
	if w.Stopped() || c.malformed || math.IsNaN(miss) {
		return math.Inf(1)
	}
	return miss
}

func (c *Certifier) begin(w *work.Worker, point []float64) {
	c.w, c.point, c.malformed = w, point, false
	c.terms = map[*expr.Node]value{}
	c.misses = map[*expr.Node]float64{}
	c.choice = map[*expr.Node]*expr.Node{}
	c.resetFlows()
	c.resetSizes()
}

// settle returns the miss of f. A formula along a flow binds to the integrals that count as true, and only
// after a first pass is it known which those are.
func (c *Certifier) settle(f *expr.Node) float64 {
	miss := c.miss(f)
	if !f.Dynamic || !(miss <= c.Precision) {
		return miss
	}
	c.claim(f, map[*expr.Node]bool{})
	c.claimed = true
	for part := range c.misses {
		if part.Dynamic {
			delete(c.misses, part)
		}
	}
	return c.miss(f)
}

func (c *Certifier) miss(f *expr.Node) float64 {
	miss, known := c.misses[f]
	if !known {
		miss = c.evaluate(f)
		c.misses[f] = miss
		c.w.Spend(formulaCost)
	}
	return miss
}

func (c *Certifier) evaluate(f *expr.Node) float64 {
	switch f.Op {
	case expr.True, expr.False:
		return tape.FailsUnless(f.Op == expr.True)
	case expr.Bool:
		return tape.FailsUnless(c.coordinate(f).Lo == 1)
	case expr.NotBool:
		return tape.FailsUnless(c.coordinate(f.Args[0]).Lo == 0)
	case expr.And:
		return c.conjunction(f)
	case expr.Or:
		return c.disjunction(f)
	case expr.Integral:
		return c.integral(f)
	case expr.Always, expr.Sometime:
		return c.alongFlows(f)
	case expr.Forall:
		return c.forall(f)
	}
	return c.atom(f)
}

// The parts of a conjunction are taken in this order, since what is cheap may settle it first.
const (
	plainPart = iota
	partWithFlows
	monitorPart
	kindsOfPart
)

func kindOf(f *expr.Node) int {
	switch {
	case f.IsMonitor():
		return monitorPart
	case f.Dynamic:
		return partWithFlows
	}
	return plainPart
}

func (c *Certifier) conjunction(f *expr.Node) (miss float64) {
	for kind := range kindsOfPart {
		for _, a := range f.Args {
			if kindOf(a) != kind {
				continue
			}
			if miss > c.Precision {
				return miss
			}
			miss = max(miss, c.miss(a))
		}
	}
	return miss
}

// disjunction looks at a dear case only while the miss is more than rounding.
func (c *Certifier) disjunction(f *expr.Node) float64 {
	miss := math.Inf(1)
	for _, a := range f.Args {
		if miss == 0 || a.Dynamic && miss <= work.Rounding(c.Precision) {
			continue
		}
		m := c.miss(a)
		if m < miss {
			miss = m
			c.choice[f] = a
		}
	}
	return miss
}

// sharpShare is the share of the largest rounding miss that an enclosure's own width may take.
const sharpShare = 0.125

func (c *Certifier) atom(f *expr.Node) float64 {
	if f.Args[0].Discrete {
		return c.exactAtom(f)
	}
	v := c.sharp(f.Args[0], func(v value) bool {
		isNarrow := v.Width() <= sharpShare*work.Rounding(c.Precision)
		fails := !tape.MayHold(f.Op, v.Add(interval.Around(0, c.Precision)))
		holds := v.Hi < 0 && f.Op < expr.Eq
		return v.defined && (isNarrow || fails || holds)
	})
	switch {
	case !v.defined:
		return math.Inf(1)
	case f.Op == expr.Ne && v.Interval == interval.Point(0):
		// Within δ a disequality always holds. Where it selects a mode, that must not
		// let a run off its invariant; elsewhere it is only the last resort.
		return max(c.Precision/2, tape.FailsUnless(!c.Formula.Dynamic))
	}
	return tape.Miss(f.Op, v.Interval)
}
