package ode

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// An Integrator is the [Stepper] for any flow. It takes each step by the explicit or the implicit
// method, whichever suits the flow there.
type Integrator struct {
	motion
	explicit *explicit
	implicit *implicit // nil until it is needed
	method   method    // of the present step
	choice   methodChoice
}

// A method takes steps, under the law of [Stepper].
type method interface {
	// next encloses a step of at most limit from the present states, and sets its length.
	next(limit float64) bool

	box(a, b float64, box []interval.Interval)
	eval(t *taylor.Model, x []taylor.Model)

	// advance and advanceEach move the models, but not the box.
	advance(t float64)
	advanceEach(t *taylor.Model)
}

// A motion is what the methods share: the present states, and the means to bound rates on them.
type motion struct {
	*System

	// X and Now describe the same states. Between steps the caller may shrink them.
	// X leaves its last noise symbol unused.
	X   []taylor.Model
	Now []interval.Interval

	// H is the length of the present step.
	H float64

	// Exists is true while a solution is known to exist from each state.
	Exists bool

	// Variables in which that solution is not negative, though their boxes may be: in this step, and in the last.
	heldAtZero, wasHeld []int

	start     []interval.Interval // Now, when the present step began
	tolerance tolerance
	bounds    *bounder
	rewrapper taylor.Rewrapper
	cost      int64
}

// NewIntegrator returns an integrator that needs a Reset.
func (s *System) NewIntegrator() *Integrator {
	g := &Integrator{}
	g.motion = motion{System: s, Now: s.newBox(), start: s.newBox(), tolerance: newTolerance(s), bounds: newBounder(s)}
	g.explicit = newExplicit(&g.motion)
	return g
}

func (s *System) newBox() []interval.Interval { return make([]interval.Interval, s.N) }
func (s *System) newVector() []float64        { return make([]float64, s.N) }

// Reset starts from a copy of the states. What follows does not depend on what came before.
func (g *Integrator) Reset(from States, accuracy Accuracy) {
	copy(g.Now, from.Box)
	g.H = 0
	g.Exists = true
	g.heldAtZero = nil
	g.tolerance.reset(accuracy)
	g.tolerance.fit(g.Now)
	g.adopt(from.Models, g.explicit.symbols(from.Models[0].Space))
	g.explicit.reset()
	g.method = g.explicit
	g.choice = newMethodChoice(accuracy)
}

// adopt makes the models the present ones, with that many noise symbols and next to no error.
func (m *motion) adopt(x []taylor.Model, symbols int) {
	if m.X == nil || m.X[0].Space != x[0].Space || len(m.X[0].Noise()) != symbols {
		m.X = x[0].New(m.N, symbols)
	}
	m.rewrap(x, 1)
}

func (m *motion) rewrap(x []taylor.Model, spare int) {
	m.rewrapper.Rewrap(m.X, x, m.tolerance.scales, spare)
	m.cost += int64(m.N * m.N * (2*m.N + 20))
}

// extraSymbols returns how many more noise symbols a set gets than it needs. Beside the monomials
// of a wide set they are cheap, and each one that is not merged is a little wrapping avoided.
func (m *motion) extraSymbols(space *taylor.Space) int {
	const pairsPerSymbol, mostPerVariable = 8, 10
	return min(space.Pairs()/pairsPerSymbol, mostPerVariable*m.N) + m.tolerance.Symbols*m.N
}

// States returns the present states.
func (g *Integrator) States() States { return States{g.X, g.Now} }

// Length returns the length of the present step.
func (g *Integrator) Length() float64 { return g.H }

// Spent returns an estimate of the nanoseconds of work since it was last called.
func (g *Integrator) Spent() int64 {
	cost := g.cost
	g.cost = 0
	return cost
}

// Next encloses one step of at most limit. It fails if the set is too wide, or too
// near a singularity, for a step of any use.
func (g *Integrator) Next(limit float64) bool {
	g.heldAtZero, g.wasHeld = nil, g.heldAtZero
	g.dropVagueModels()
	copy(g.start, g.Now)
	g.tolerance.fit(g.Now)
	return g.step(limit)
}

// dropVagueModels replaces each model that says less than its box.
func (m *motion) dropVagueModels() {
	const rounding = 1e-12 // a blur this small beside the value is no reason to forget the model
	for i, x := range m.Now {
		if m.X[i].Blur() > x.Width()+rounding*x.Mag() {
			m.X[i].SetInterval(x)
		}
	}
}

// Box encloses the states at the times from a to b of the present step.
func (g *Integrator) Box(a, b float64, box []interval.Interval) { g.method.box(a, b, box) }

// Eval sets x to the states at a time that may differ from run to run, and that for
// each run lies in the step. The time may have more parameters than the set.
func (g *Integrator) Eval(t *taylor.Model, x []taylor.Model) { g.method.eval(t, x) }

// Advance moves the set to the time t of the present step.
func (g *Integrator) Advance(t float64) {
	g.method.advance(t)
	g.settle(interval.Point(t))
}

// AdvanceEach moves each run to its own time, which must lie in the present step.
func (g *Integrator) AdvanceEach(t *taylor.Model) {
	g.method.advanceEach(t)
	g.settle(t.Range())
}

func (g *Integrator) settle(times interval.Interval) {
	g.Box(times.Lo, times.Hi, g.Now)
	for i := range g.X {
		g.Now[i] = g.Now[i].Intersect(g.X[i].Range())
	}
}
