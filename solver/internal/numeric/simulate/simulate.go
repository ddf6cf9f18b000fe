// Package simulate follows one solution of a system of differential equations in floating point, to about
// twelve digits of each variable's own scale, with output at every time. It proves nothing.
//
// It assumes that the rates are smooth but for the switches that the system lists, and ends a step just past
// each of those. A step is a Taylor series of order 16 (Jorba and Zou, 2005) unless the flow is stiff or has no
// series, as at a root of 0. Then it is a step of Radau IIA with seven stages (Hairer and Wanner, 1999) on the
// sparse Jacobian, whose cost does not depend on the fastest rate. The choice is made anew as the flow goes on.
package simulate

import (
	"cmp"
	"math"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// A Simulator follows one solution at a time. It belongs to one goroutine.
type Simulator struct {
	// H is the length of the present step.
	H float64

	// Longest, unless it is 0, bounds the steps of Advance.
	Longest float64

	// Signals, unless they are nil, drive the inputs; see [ode.System.Steer].
	Signals []expr.Signal

	system *ode.System
	scales scales
	series series
	radau  *radau // nil until it is needed
	cost   int64

	implicit    bool    // the present step is one of radau
	tryImplicit bool    // the next should be
	hindered    int     // steps of the series in a row that stability has limited
	patience    int     // how many of those it takes to try radau
	longest     float64 // of the steps of the series since radau last ran
	elapsed     float64
}

// New returns a simulator at the start of a solution.
func New(system *ode.System) *Simulator {
	s := &Simulator{system: system, scales: newScales(system)}
	s.series = series{jet: system.NewJet(), scales: &s.scales}
	s.Restart()
	return s
}

// Restart makes the next step the first of a solution. Runs owe nothing to those before them.
func (s *Simulator) Restart() {
	s.scales.forget()
	s.implicit, s.tryImplicit = false, false
	s.hindered, s.patience = 0, leastPatience
	s.longest, s.elapsed = 0, 0
}

// Cost estimates the nanoseconds that the last step took.
func (s *Simulator) Cost() int64 { return s.cost }

// Peak returns the largest magnitude of variable i at the starts of the steps so far.
func (s *Simulator) Peak(i int) float64 { return s.scales.peak[i] }

// When the methods take over from each other.
const (
	// The last terms of a series now and then look stiff by chance, but seldom so often in a row.
	leastPatience = 5

	// A series whose steps have shrunk by this factor may be creeping up to a removable 0/0.
	collapse = 1e-5

	// A step this much shorter than the time so far is lost in its rounding: the solution has blown up.
	negligible = 1e-18
)

// Step goes on from x, which is the start of the solution or the end of the step before, and picks a length
// of at most limit. It fails where a rate is undefined or the solution blows up.
func (s *Simulator) Step(x []float64, limit float64) bool {
	limit = min(limit, s.system.Steer(s.Signals, x))
	s.cost = 0
	s.scales.note(x)
	if !s.step(x, limit) {
		return false
	}
	s.elapsed += s.H
	return s.H > negligible*s.elapsed || s.H == limit
}

func (s *Simulator) step(x []float64, limit float64) bool {
	triedImplicit := s.tryImplicit && limit > 0
	if triedImplicit && s.stepImplicit(x, limit) {
		return true
	}
	if s.stepSeries(x, limit) {
		return true
	}
	return !triedImplicit && limit > 0 && s.stepImplicit(x, limit)
}

func (s *Simulator) stepSeries(x []float64, limit float64) bool {
	s.cost += s.series.jet.Cost(order)
	natural, exists := s.series.expand(x, limit)
	if !exists {
		return false
	}
	s.implicit = false
	s.H = s.series.untilSwitch(natural)
	s.hindered++
	if natural == limit || !s.series.isStiff(natural) {
		s.hindered = 0
	}
	s.longest = max(s.longest, natural)
	s.tryImplicit = s.hindered >= s.patience || natural < limit && natural < collapse*s.longest
	return true
}

func (s *Simulator) stepImplicit(x []float64, limit float64) bool {
	if s.radau == nil {
		s.radau = newRadau(s.system, &s.scales)
	}
	r := s.radau
	if !s.implicit {
		r.begin(cmp.Or(s.longest, limit))
	}
	wasImplicit := s.implicit
	s.H, s.implicit = r.step(x, limit)
	s.cost += r.cost
	s.hindered, s.longest = 0, 0
	s.tryImplicit = s.implicit && (!wasImplicit || r.beats(s.series.jet.Cost(order)))
	if !s.tryImplicit && s.patience < math.MaxInt32 {
		s.patience += s.patience / 2 // so that a flow on the border does not flit between the two
	}
	return s.implicit
}

// At sets x to the state at the time t of the present step.
func (s *Simulator) At(t float64, x []float64) {
	if s.implicit {
		s.radau.at(t, x)
	} else {
		s.series.at(t, x[:s.system.N])
	}
}

// Advance restarts at x, and moves it along the flow for the duration, in at most that many steps. Unless
// visit is nil, it is called for each step with the time at which that starts, and may call a halt.
func (s *Simulator) Advance(x []float64, duration float64, steps int, visit func(elapsed float64) bool) bool {
	s.Restart()
	for elapsed := 0.0; elapsed < duration; elapsed += s.H {
		left := duration - elapsed
		if steps == 0 || !s.Step(x, min(left, cmp.Or(s.Longest, left))) {
			return false
		}
		if visit != nil && !visit(elapsed) {
			return false
		}
		s.At(s.H, x)
		if s.H >= left {
			break
		}
		steps--
	}
	return true
}
