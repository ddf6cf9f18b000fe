package certify

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// flows is what a Certifier knows of integrals and the formulas along them.
type flows struct {
	monitors map[*expr.Node][]*expr.Node // by integral: each Always and Sometime that binds to it
	engines  map[string]*engine

	ends      map[*expr.Node]ending     // by integral
	sightings map[*expr.Node][]sighting // by Always or Sometime
	isTrue    map[*expr.Node]bool       // by integral
	claimed   bool                      // isTrue is final
}

// An ending says how far the end of an integral may be from that of a solution.
type ending struct {
	miss       float64 // the largest of those below
	byVariable []float64
	signalMiss float64
}

// A sighting is the miss of a formula, or of one of its conjuncts, along one integral.
type sighting struct {
	integral *expr.Node
	miss     float64
	coarse   bool // it is more than rounding
}

func (c *Certifier) resetFlows() {
	c.claimed = false
	if !c.Formula.Dynamic {
		return
	}
	c.ends = map[*expr.Node]ending{}
	c.sightings = map[*expr.Node][]sighting{}
	c.isTrue = map[*expr.Node]bool{}
	if c.monitors != nil {
		return
	}
	c.monitors = map[*expr.Node][]*expr.Node{}
	c.engines = map[string]*engine{}
	integrals, monitors := expr.IndexIntegrals(c.Formula)
	for _, monitor := range monitors {
		for _, integral := range integrals.BoundBy(monitor) {
			c.monitors[integral] = append(c.monitors[integral], monitor)
		}
	}
}

// claim marks the integrals in the best cases of f as true.
func (c *Certifier) claim(f *expr.Node, seen map[*expr.Node]bool) {
	if f == nil || !f.Dynamic || seen[f] {
		return
	}
	seen[f] = true
	switch f.Op {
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

func (c *Certifier) integral(f *expr.Node) float64 {
	if c.claimed {
		return max(c.ends[f].miss, tape.FailsUnless(c.isTrue[f]))
	}
	c.ends[f] = c.integrate(f)
	return c.ends[f].miss
}

// alongFlows returns the miss of an Always or a Sometime: the worst along the integrals that count. That
// asks more of a Sometime than it says, if several do.
func (c *Certifier) alongFlows(f *expr.Node) (miss float64) {
	for _, s := range c.sightings[f] {
		if c.isTrue[s.integral] || !c.claimed && c.ends[s.integral].miss <= c.Precision {
			miss = max(miss, s.miss)
		}
	}
	return miss
}

// vector returns nil unless each term is defined and finite.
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
func (c *Certifier) integrate(integral *expr.Node) ending {
	failure := ending{miss: math.Inf(1)}
	values, n := c.vector(integral.Args), len(integral.Flow.Vars)
	if values == nil || values[0].Lo < 0 {
		return failure
	}
	duration, start, end := values[0], values[1:1+n], values[1+n:]
	parts, signalMiss := c.stretches(integral, duration)
	if !(signalMiss <= c.Precision) {
		return failure
	}
	r := c.solve(integral, parts, duration, start, end)
	if r == nil {
		return failure
	}
	result := ending{miss: signalMiss, signalMiss: signalMiss}
	for i, x := range r.States().Box[:n] {
		miss := x.Sub(end[i]).Mag()
		result.byVariable = append(result.byVariable, miss)
		result.miss = max(result.miss, miss)
		c.peaks[integral.Flow.Vars[i].Name] = r.peak[i]
		c.names[integral.Start()[i]] = integral.Flow.Vars[i].Name
		c.names[integral.End()[i]] = integral.Flow.Vars[i].Name
	}
	for _, w := range r.watches {
		coarse := w.miss > 0 && w.miss > w.slack()
		c.sightings[w.monitor] = append(c.sightings[w.monitor], sighting{integral, w.miss, coarse})
	}
	return result
}
