// Package certify bounds, in validated arithmetic, how far a point is from satisfying
// a formula. Nothing else may justify delta-sat. It reads the formula itself, and
// trusts nothing about how the point was found.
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

	w      *work.Worker
	point  []float64
	terms  map[*expr.Node]value
	misses map[*expr.Node]float64
	choice map[*expr.Node]*expr.Node // the best case of each disjunction
	flows

	networks network.Boxes
}

// A value encloses a term, wherever that is defined.
type value struct {
	interval.Interval
	defined bool // surely
}

// Miss returns an upper bound on the miss at the point, which is indexed by variable.
// A bound above the precision may be far too large.
func (c *Certifier) Miss(w *work.Worker, point []float64) float64 {
	if !c.keepsSorts(point) {
		return math.Inf(1)
	}
	c.w, c.point, c.terms = w, point, map[*expr.Node]value{}
	c.misses, c.choice = map[*expr.Node]float64{}, map[*expr.Node]*expr.Node{}
	c.resetFlows()
	miss := c.miss(c.Formula)
	if c.Formula.Dynamic && miss <= c.Precision {
		// An invariant binds to the integrals that count as true, and only now is it
		// known which those are.
		c.claim(c.Formula, map[*expr.Node]bool{})
		c.claimed = true
		for f := range c.misses {
			if f.Dynamic {
				delete(c.misses, f)
			}
		}
		miss = c.miss(c.Formula)
	}
	if w.Stopped() || math.IsNaN(miss) {
		return math.Inf(1)
	}
	return miss
}

func (c *Certifier) miss(f *expr.Node) float64 {
	miss, known := c.misses[f]
	if !known {
		miss = c.evaluate(f)
		c.misses[f] = miss
		c.w.Spend(200)
	}
	return miss
}

func (c *Certifier) evaluate(f *expr.Node) (miss float64) {
	switch f.Op {
	case expr.True, expr.False:
		return tape.FailsUnless(f.Op == expr.True)
	case expr.Bool:
		return tape.FailsUnless(c.point[f.N] == 1)
	case expr.NotBool:
		return tape.FailsUnless(c.point[f.Args[0].N] == 0)
	case expr.And:
		for cost := range 3 { // what is cheap may settle it first
			for _, a := range f.Args {
				if costOf(a) == cost && miss <= c.Precision {
					miss = max(miss, c.miss(a))
				}
			}
		}
		return miss
	case expr.Or:
		miss = math.Inf(1)
		for _, a := range f.Args {
			if miss > work.Rounding(c.Precision) || !a.Dynamic && miss > 0 {
				if m := c.miss(a); m < miss {
					miss, c.choice[f] = m, a
				}
			}
		}
		return miss
	case expr.Integral, expr.Always, expr.Sometime:
		return c.dynamic(f)
	case expr.Forall:
		return c.forall(f)
	}
	return c.atom(f)
}

func costOf(f *expr.Node) int {
	switch {
	case f.Op == expr.Always || f.Op == expr.Sometime || f.Op == expr.Forall:
		return 2
	case f.Dynamic:
		return 1
	}
	return 0
}

func (c *Certifier) atom(f *expr.Node) float64 {
	if f.Args[0].Discrete {
		return c.exactAtom(f)
	}
	v := c.sharp(f.Args[0], func(v value) bool {
		return v.defined && (v.Width() <= work.Rounding(c.Precision)/8 || !tape.MayHold(f.Op, v.Add(interval.Around(0, c.Precision))) || v.Hi < 0 && f.Op < expr.Eq)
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

// sharp encloses a term. If that is not good enough, it first folds the term in exact
// rationals, which undoes cancellation and settles the edges of domains.
func (c *Certifier) sharp(t *expr.Node, good func(value) bool) value {
	v := c.term(t)
	if good(v) || v.IsEmpty() {
		return v
	}
	return c.term(c.Graph.Rewriter(func(n *expr.Node) *expr.Node {
		c.w.Spend(1500)
		if n.Op == expr.Bool {
			return c.Graph.Truth(c.point[n.N] == 1)
		} else if n.Op == expr.Var && c.term(n).defined {
			return c.Graph.Float(c.point[n.N])
		}
		return nil
	})(t))
}

func (c *Certifier) term(t *expr.Node) value {
	switch t.Op {
	case expr.Const:
		return value{t.Range, true}
	case expr.Var:
		if x := c.point[t.N]; math.Abs(x) <= math.MaxFloat64 {
			return value{interval.Point(x), true}
		}
		return value{interval.Empty(), false}
	}
	v, known := c.terms[t]
	if known {
		return v
	}
	switch t.Op {
	case expr.Ite:
		v = c.branch(t)
	case expr.Network:
		v = c.output(t)
	default:
		a, b := c.term(t.Args[0]), c.term(t.Args[len(t.Args)-1])
		v = value{tape.Apply(t.Op, a.Interval, b.Interval, t.N), a.defined && b.defined && tape.InDomain(t.Op, a.Interval, b.Interval, t.N)}
	}
	c.terms[t] = v
	c.w.Spend(150)
	return v
}

// branch takes the condition exactly, and both branches if it cannot be decided.
func (c *Certifier) branch(ite *expr.Node) value {
	condition := tape.Compile(nil, ite.Args[0], ite.Args[1]).NewFrame()
	for i, v := range condition.Vars {
		condition.V[i] = interval.Around(c.point[v.N], 0)
	}
	condition.Forward()
	result := value{interval.Empty(), condition.Defined()[condition.Outputs[0]]}
	for i, t := range ite.Args[2:] {
		if condition.Output(i).Hi > 0 {
			v := c.term(t)
			result = value{result.Hull(v.Interval), result.defined && v.defined}
		}
	}
	return result
}
