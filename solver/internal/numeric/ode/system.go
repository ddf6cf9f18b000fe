// Package ode encloses every solution of an autonomous system from a set of states.
//
// An [Integrator] promises the law of a [Stepper], with all rounding accounted for. It assumes nothing of
// the rates: at a kink or a switch it follows a smooth nominal system and bounds the rest, and where it
// cannot, the step fails. A [Jet] gives Taylor series in floating point, and proves nothing.
//
// There are two methods, which choice.go picks between. The explicit one, in explicit.go and rough.go,
// is a Taylor series with Lagrange's remainder. The implicit one, in implicit.go, bounds the defect
// (defect.go) of an approximation (approximate.go) within a tube around it (tube.go).
package ode

import (
	"math/big"
	"slices"
	"sync"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A System is an immutable program that gives each Taylor coefficient of the rates
// from the lower ones. Slot i holds variable i, and operation j writes slot N+j.
type System struct {
	N     int
	Rates *tape.Tape // over the variables, one output for each

	// Inputs are the variables that may change freely at every instant.
	Inputs []Input
	driven []bool // by slot of Rates: it depends on an input

	ops        []operation
	rate       []int32 // the slot of each variable's rate
	degree     []int   // of each slot as a polynomial in time, or unbounded
	conditions *tape.Tape
	switches   []int32 // slots whose change of sign is a kink
	products   int     // operations that take a convolution
	one        int32   // the slot of the constant 1

	fluxes func() *fluxes
}

const (
	maxOrder  = 18
	unbounded = maxOrder + 1
)

type kind uint8

const (
	sum      kind = iota // offset + Σ weight·term
	product              // a·b
	inverse              // 1/a
	function             // op(a, b), whose derivative is da·a' + db·b'
	absolute             // |a|
	choice               // a or b, by a condition
)

type operation struct {
	kind   kind
	op     expr.Op
	a, b   int32
	da, db int32 // later slots, of which only lower orders are read; -1 for none
	terms  []term

	// lag is the order of a derivative of Exprel or Sinc. Each is needed only for the one before it,
	// and to one order less.
	lag int

	offset weight

	thresholds *tape.Tape // of a choice, or nil
	condition  int        // of a choice: its output of conditions; the negation's follows
}

// mayJump reports whether the operation can be discontinuous where it is defined.
func (o *operation) mayJump() bool { return o.kind == choice || o.op == expr.Atan2 }

type term struct {
	slot int32
	weight
	rest  float64 // the exact weight less mid, to the nearest float
	slack float64 // bounds what mid + rest still misses
}

type weight struct {
	exact       interval.Interval
	mid, radius float64
}

func newWeight(x interval.Interval) weight {
	mid, radius := x.MidRad()
	return weight{x, mid, radius}
}

type compiler struct {
	*System
	g           *expr.Graph
	vars, rates []*expr.Node
	slots       map[*expr.Node]int32
	pending     []func() // derivatives still to emit
	formulas    []*expr.Node
}

// Compile returns the system d vars[i]/dt = rates[i]. The rates hold no other variables.
func Compile(g *expr.Graph, vars, rates []*expr.Node) *System {
	c := &compiler{System: &System{N: len(vars), Rates: tape.Compile(vars, rates...)}, g: g, vars: vars, rates: rates}
	c.slots = map[*expr.Node]int32{}
	for i, v := range vars {
		c.slots[v] = int32(i)
	}
	for _, r := range g.DivideOut(vars, rates) {
		c.rate = append(c.rate, c.slot(r))
	}
	c.one = c.slot(g.One)
	for i := 0; i < len(c.pending); i++ {
		c.pending[i]()
	}
	c.conditions = tape.Compile(vars, c.formulas...)
	c.findDegrees()
	c.fluxes = sync.OnceValue(c.findFluxes)
	return c.System
}

// IsConstant reports whether variable i never moves.
func (s *System) IsConstant(i int) bool { return s.degree[i] == 0 && !s.IsInput(i) }

// IsClock reports whether the rate of variable i is constant between switches.
func (s *System) IsClock(i int) bool { return s.degree[i] == 1 && !s.IsDriven(i) }

// Transcendental returns how many variables are not polynomials in time.
func (s *System) Transcendental() (count int) {
	for _, degree := range s.degree[:s.N] {
		if degree == unbounded {
			count++
		}
	}
	return count
}

// IsSmooth reports whether no rate has a switch.
func (s *System) IsSmooth() bool { return len(s.switches) == 0 }

func (c *compiler) emit(o operation) int32 {
	if o.kind == product || o.kind == inverse || o.kind == function {
		c.products++
	}
	c.ops = append(c.ops, o)
	return int32(c.N + len(c.ops) - 1)
}

func (c *compiler) slot(n *expr.Node) int32 {
	slot, done := c.slots[n]
	if !done {
		slot = c.compile(n)
		c.slots[n] = slot
	}
	return slot
}

func (c *compiler) compile(n *expr.Node) int32 {
	g := c.g
	if value, ok := tape.Constant(n); ok {
		return c.emit(operation{kind: sum, offset: newWeight(value)})
	}
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	half := g.Const(big.NewRat(1, 2))
	switch {
	case n.Op == expr.Mul && a.Op != expr.Const:
		return c.emit(operation{kind: product, a: c.slot(a), b: c.slot(b)})
	case n.Op <= expr.Mul || n.Op == expr.Neg:
		return c.sum(expr.Linearize(n))
	case n.Op == expr.Div && a != g.One:
		return c.slot(g.Mul(a, g.Div(g.One, b)))
	case n.Op == expr.Div && b.Op == expr.Add && b.Args[0] == g.One && b.Args[1].Op == expr.Exp:
		// A steep sigmoid has a huge exponential inside, but a tame tanh.
		return c.slot(g.Mul(half, g.Sub(g.One, g.Unary(expr.Tanh, g.Mul(half, b.Args[1].Args[0])))))
	case n.Op == expr.Div:
		return c.emit(operation{kind: inverse, op: expr.Div, a: c.slot(b), b: c.slot(b)})
	case n.Op == expr.PowInt:
		return c.power(a, n.N)
	case n.Op == expr.Min:
		return c.slot(g.Mul(half, g.Sub(g.Add(a, b), g.Unary(expr.Abs, g.Sub(a, b)))))
	case n.Op == expr.Max:
		return c.slot(g.Mul(half, g.Add(g.Add(a, b), g.Unary(expr.Abs, g.Sub(a, b)))))
	case n.Op == expr.Abs:
		c.watch(a)
		return c.emit(operation{kind: absolute, op: n.Op, a: c.slot(a), b: c.slot(a)})
	case n.Op == expr.Ite:
		expr.Walk(func(part *expr.Node) {
			if part.Op.IsAtom() {
				c.watch(part.Args[0])
			}
		}, a)
		o := operation{kind: choice, a: c.slot(n.Args[2]), b: c.slot(b), thresholds: compileThresholds(g, a, c.vars, c.rates)}
		o.condition, c.formulas = len(c.formulas), append(c.formulas, a, n.Args[1])
		return c.emit(o)
	}
	slot := c.emit(operation{kind: function, op: n.Op, a: c.slot(a), b: c.slot(b), db: -1, lag: n.N})
	if n.N > maxOrder { // only its value is ever read, so the chain of derivatives can end here
		c.ops[int(slot)-c.N].da = slot
		return slot
	}
	c.pending = append(c.pending, func() {
		da, db := g.Partials(n)
		first, second := c.slot(da), int32(-1)
		if db != nil && !b.Closed {
			second = c.slot(db)
		}
		c.ops[int(slot)-c.N].da, c.ops[int(slot)-c.N].db = first, second
	})
	return slot
}

func (c *compiler) watch(n *expr.Node) {
	slot := c.slot(n)
	c.switches = append(c.switches, slot)
}

func (c *compiler) sum(l expr.Linear) int32 {
	o := operation{kind: sum, offset: newWeight(interval.FromRat(l.Constant))}
	for i, t := range l.Terms {
		o.terms = append(o.terms, newTerm(c.slot(t), l.Weights[i]))
	}
	return c.emit(o)
}

func (c *compiler) power(a *expr.Node, n int) int32 {
	switch {
	case n < 0:
		return c.slot(c.g.Div(c.g.One, c.g.PowInt(a, -n)))
	case n == 0: // 1 where a is defined
		return c.emit(operation{kind: sum, offset: newWeight(interval.Point(1)), terms: []term{{slot: c.slot(a)}}})
	}
	return c.emit(operation{kind: product, a: c.slot(c.g.PowInt(a, n/2)), b: c.slot(c.g.PowInt(a, n-n/2))})
}

// findDegrees finds the least fixed point, so that parameters, clocks and
// polynomials in them cost no more than their few coefficients.
func (c *compiler) findDegrees() {
	d := make([]int, c.N+len(c.ops))
	for changed := true; changed; {
		for j, o := range c.ops {
			degree := max(d[o.a], d[o.b])
			switch o.kind {
			case sum:
				degree = 0
				for _, t := range o.terms {
					degree = max(degree, d[t.slot])
				}
			case product:
				degree = d[o.a] + d[o.b]
			case inverse, function:
				degree *= unbounded
			}
			d[c.N+j] = min(degree, unbounded)
		}
		before := slices.Clone(d[:c.N])
		for i, slot := range c.rate {
			if j := int(slot) - c.N; j < 0 || c.ops[j].kind != sum || c.ops[j].terms != nil || c.ops[j].offset != (weight{}) {
				d[i] = min(d[slot]+1, unbounded)
			}
		}
		changed = !slices.Equal(before, d[:c.N])
	}
	c.degree = d
}

// span returns the j for which a[j]·b[k-j] may be nonzero, from first on.
func (s *System) span(a, b int32, first, k int) (from, to int) {
	return max(first, k-s.degree[b]), min(k, s.degree[a])
}
