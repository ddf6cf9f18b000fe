package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// flows is what a Certifier knows of integrals and the formulas along them.
type flows struct {
	along       map[alongKey][]*expr.Node // Always and Sometime, by their first variable
	integrators map[string]*ode.Integrator

	ends    map[*expr.Node]float64                // the miss of each integral that was validated
	watched map[*expr.Node]map[*expr.Node]float64 // by formula along a flow, then by integral
	isTrue  map[*expr.Node]bool
	claimed bool // isTrue is final
}

type alongKey struct {
	flow     *expr.Flow
	variable *expr.Node
}

func (c *Certifier) resetFlows() {
	c.claimed = false
	if !c.Formula.Dynamic {
		return
	}
	c.ends, c.watched, c.isTrue = map[*expr.Node]float64{}, map[*expr.Node]map[*expr.Node]float64{}, map[*expr.Node]bool{}
	if c.along != nil {
		return
	}
	c.along, c.integrators = map[alongKey][]*expr.Node{}, map[string]*ode.Integrator{}
	seen := map[*expr.Node]bool{}
	var index func(*expr.Node)
	index = func(f *expr.Node) {
		if !f.Dynamic || seen[f] {
			return
		}
		if seen[f] = true; f.Op == expr.Always || f.Op == expr.Sometime {
			key := alongKey{f.Flow, append(expr.Variables(f), nil)[0]}
			c.along[key] = append(c.along[key], f)
		}
		for _, a := range f.Args {
			index(a)
		}
	}
	index(c.Formula)
}

// claim marks the integrals in the best cases of f as true.
func (c *Certifier) claim(f *expr.Node, seen map[*expr.Node]bool) {
	if f == nil || !f.Dynamic || seen[f] {
		return
	}
	switch seen[f] = true; f.Op {
	case expr.Integral:
		c.isTrue[f] = true
	case expr.Or:
		c.claim(c.choice[f], seen)
	case expr.And:
		for _, a := range f.Args {
			c.claim(a, seen)
		}
	}
}

func (c *Certifier) dynamic(f *expr.Node) (miss float64) {
	if f.Op == expr.Integral {
		if c.claimed {
			return max(c.ends[f], tape.FailsUnless(c.isTrue[f]))
		}
		c.ends[f] = c.integrate(f)
		return c.ends[f]
	}
	for integral, m := range c.watched[f] {
		if c.isTrue[integral] || !c.claimed && c.ends[integral] <= c.Precision {
			miss = max(miss, m)
		}
	}
	return miss
}

// integrator returns one for the flow, with each whole constant in place, so that the
// modes of a network cost nothing.
func (c *Certifier) integrator(flow *expr.Flow, start []interval.Interval) *ode.Integrator {
	g := c.Graph
	_, rates := g.Specialize(flow, func(i int) *expr.Node {
		if x := start[i]; x.IsPoint() && x.Lo == math.Trunc(x.Lo) {
			return g.Float(x.Lo)
		}
		return nil
	})
	vars, rates := flow.Held(g, rates)
	key := expr.Key(vars) + expr.Key(rates)
	if c.integrators[key] == nil {
		c.integrators[key] = ode.Compile(g, vars, rates).NewIntegrator()
	}
	return c.integrators[key]
}

func (c *Certifier) vector(terms []*expr.Node) (box []interval.Interval) {
	for _, t := range terms {
		v := c.term(t)
		if !v.defined || !v.IsBounded() {
			return nil
		}
		box = append(box, v.Interval)
	}
	return box
}

// integrate returns how far the end may be from that of a solution from the start.
// Each flow starts afresh from the point, so errors do not pile up with depth.
func (c *Certifier) integrate(integral *expr.Node) float64 {
	values, n := c.vector(integral.Args), len(integral.Flow.Vars)
	if values == nil || values[0].Lo < 0 {
		return math.Inf(1)
	} else if n == 0 {
		return 0
	}
	duration, start, end := values[0], values[1:1+n], values[1+n:]
	parts, miss := c.stretches(integral, duration)
	if !(miss <= c.Precision) {
		return math.Inf(1)
	}
	g, x := c.integrator(integral.Flow, start), taylor.SpaceOf(0).New(n+len(integral.Flow.Inputs), 1)
	start = slices.Concat(start, make([]interval.Interval, len(integral.Flow.Inputs)))
	for i := range x {
		x[i].SetInterval(start[i])
	}
	g.Reset(ode.States{Models: x, Box: start}, ode.Accuracy{Absolute: min(2e-14, c.Precision*1e-6), Relative: 1e-3})
	watches := c.watches(integral)
	for _, part := range parts {
		for i, value := range part.inputs {
			g.Now[n+i] = interval.Point(value)
			g.X[n+i].SetInterval(g.Now[n+i])
		}
		if !c.cover(g, part.length, watches) {
			return math.Inf(1)
		}
	}
	for i := range end {
		miss = max(miss, g.Now[i].Sub(end[i]).Mag())
	}
	for _, watch := range watches {
		if c.watched[watch.formula] == nil {
			c.watched[watch.formula] = map[*expr.Node]float64{}
		}
		c.watched[watch.formula][integral] = watch.miss
	}
	return miss
}

// cover moves the integrator on by a length of time, under the eyes of the watches.
func (c *Certifier) cover(g *ode.Integrator, length interval.Interval, watches []*watch) bool {
	for left := length; ; {
		if left.Hi > 0 && (!g.Next(left.Hi) || !g.Exists) || !c.w.Spend(g.Spent()) {
			return false
		}
		c.w.Count("validated steps", 1)
		for _, watch := range watches {
			watch.follow(c, g, left, length.Hi == 0)
		}
		if left.Hi == 0 {
			return true
		}
		if g.H >= left.Hi {
			end := &g.X[0].New(1, len(g.X[0].Noise()))[0]
			end.SetInterval(left)
			g.AdvanceEach(end)
			return true
		}
		// The step must not pass the earliest time at which the flow may end.
		t := min(g.H, left.Lo)
		g.Advance(t)
		isLost := func(x interval.Interval) bool { return !(x.Width() < 1e3*c.Precision+1e-6*x.Mag()) }
		if t == 0 || slices.ContainsFunc(g.Now, isLost) {
			return false
		}
		left = left.Sub(interval.Point(t))
	}
}

func (c *Certifier) watches(integral *expr.Node) (watches []*watch) {
	for _, v := range append(expr.Distinct(slices.Clone(integral.End())), nil) {
		for _, f := range c.along[alongKey{integral.Flow, v}] {
			if f.BindsTo(integral) {
				watches = append(watches, newWatch(f, integral, work.Rounding(c.Precision)/4))
			}
		}
	}
	return watches
}
