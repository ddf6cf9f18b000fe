package ode

import (
	"cmp"
	"math"
)

// Which method takes a step bears on cost and tightness, but not on soundness.
//
// The stiffness of a step is its length times the fastest rate of decay. An explicit step cannot be
// much stiffer than 1, and adds the more blur the nearer it comes. An implicit step costs several
// explicit ones, so it pays once it can be that much longer.
const (
	// stiffStep is where an explicit step is taken to be limited by decay, not by accuracy.
	stiffStep = 0.5

	// mildStep is where an implicit step has no advantage left. It is well below stiffStep, since each
	// change of method merges noise symbols.
	mildStep = 0.1

	// stepsPerLook keeps short flows, which are most, from ever paying for a look at the Jacobian.
	stepsPerLook = 12

	// firstShare is the share of the horizon that a flow first tries to step, if it starts with the implicit method.
	firstShare = 1e-3
)

// A methodChoice counts the steps until the method is next reconsidered.
type methodChoice struct {
	wait     int
	interval int // doubles whenever the implicit method fails, which is costly
}

func newMethodChoice(accuracy Accuracy) methodChoice {
	if accuracy.Steady {
		return methodChoice{interval: stepsPerLook}
	}
	return methodChoice{wait: stepsPerLook, interval: stepsPerLook}
}

// step takes a step by the method that suits the flow, or else by the other.
func (g *Integrator) step(limit float64) bool {
	if g.Inputs != nil { // only the implicit method allows for them
		if g.method != g.implicit {
			g.turnImplicit(firstShare * limit)
		}
		return g.implicit.next(limit)
	}
	g.choice.wait--
	if g.choice.wait < 0 {
		g.choice.wait = g.choice.interval
		g.reconsider(limit)
	}
	if g.method.next(limit) {
		return true
	}
	if g.method == g.explicit {
		return false
	}
	g.choice.interval *= 2
	g.choice.wait = g.choice.interval
	g.turnExplicit()
	return g.explicit.next(limit)
}

func (g *Integrator) reconsider(limit float64) {
	if !g.admitsImplicit() {
		return
	}
	stiffness := math.Inf(1)
	if !g.tolerance.Steady {
		stiffness = g.H * g.fastestDecay()
	}
	switch {
	case g.method == g.explicit && stiffness > stiffStep:
		g.turnImplicit(cmp.Or(g.H, firstShare*limit))
	case g.method != g.explicit && stiffness < mildStep:
		g.turnExplicit()
	}
}

// mostImplicitVariables bounds the size at which a few dense products for each step are affordable.
const mostImplicitVariables = 600

func (g *Integrator) admitsImplicit() bool {
	for _, x := range g.Now {
		if !x.IsBounded() {
			return false
		}
	}
	return g.N <= mostImplicitVariables && g.fluxes().order != nil
}

func (g *Integrator) turnImplicit(length float64) {
	if g.implicit == nil {
		g.implicit = newImplicit(&g.motion)
	}
	g.implicit.begin(length)
	g.method = g.implicit
}

func (g *Integrator) turnExplicit() {
	g.explicit.previous = g.H
	g.method = g.explicit
}

// fastestDecay estimates the largest rate at which a variable returns to its equilibrium, from the
// diagonal of the Jacobian at the centre of the set.
func (m *motion) fastestDecay() (fastest float64) {
	f, centre := m.fluxes(), m.newBox()
	for i := range centre {
		centre[i].Lo = m.Now[i].Mid()
		centre[i].Hi = centre[i].Lo
	}
	gradient := make([]ball, len(f.variables))
	m.bounds.relax(centre)
	m.bounds.differentiate(m.bounds.ranges, m.bounds.lines, gradient)
	for i, shares := range f.shares {
		slope := 0.0
		for _, share := range shares {
			first, last := f.entriesOf(f.slots[share.flux])
			for entry := first; entry < last; entry++ {
				if int(f.variables[entry]) == i {
					slope += share.mid * gradient[entry].mid
				}
			}
		}
		if -slope > fastest {
			fastest = -slope
		}
	}
	m.cost += int64(60*len(m.degree) + 15*len(f.links))
	return fastest
}
