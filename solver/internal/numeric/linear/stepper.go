package linear

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A Stepper is a [Run] as an [ode.Stepper], for a thin set and inputs that are held. Between steps
// the caller may give a variable of rate 0 a new value, as a point in the box of the states.
type Stepper struct {
	system *System
	run    *Run
	states ode.States
	held   []interval.Interval // the box after the last step
	length float64
	cost   int64
}

// NewStepper returns a stepper, which has the system to itself from then on.
func (s *System) NewStepper() *Stepper {
	stepper := &Stepper{system: s}
	s.Spend = func(cost int64) bool {
		stepper.cost += cost
		return true
	}
	return stepper
}

// Reset starts from the box of the states. Its accuracy is always that of floats.
func (s *Stepper) Reset(from ode.States, _ ode.Accuracy) {
	s.held = append(s.held[:0], from.Box...)
	s.run = s.system.NewRun(from.Box)
	if s.states.Models == nil {
		s.states = ode.States{Models: taylor.SpaceOf(0).New(len(s.held), 1), Box: make([]interval.Interval, len(s.held))}
	}
	s.publish()
}

// variableCost is that of enclosing one variable over a span of a step, in nanoseconds.
const variableCost = 150

func (s *Stepper) publish() {
	copy(s.states.Box, s.held)
	for i, x := range s.held {
		s.states.Models[i].SetInterval(x)
	}
	s.cost += int64(variableCost * len(s.held))
}

// States returns the present states.
func (s *Stepper) States() ode.States { return s.states }

// Next encloses a step of at most the given length.
func (s *Stepper) Next(limit float64) bool {
	for i, x := range s.states.Box {
		if x != s.held[i] && x.IsPoint() && s.system.isStill(i) {
			if !s.held[i].IsPoint() {
				return false
			}
			s.run.Set(i, x.Lo)
			s.held[i] = x
		}
	}
	s.length = min(limit, s.system.step)
	return s.run.Next() == nil
}

// Length returns the length of the step.
func (s *Stepper) Length() float64 { return s.length }

// Box encloses the states at all times from a to b.
func (s *Stepper) Box(a, b float64, box []interval.Interval) {
	for i, x := range s.held {
		if !s.system.isStill(i) {
			x = s.run.Between(i, a, b)
		}
		box[i] = x
	}
	s.cost += int64(variableCost * len(s.held))
}

// Eval sets x to the states at a time that may differ from run to run.
func (s *Stepper) Eval(t *taylor.Model, x []taylor.Model) {
	scratch := t.New(2, len(t.Noise()))
	for i := range x {
		terms, doubt := s.run.series(i)
		total, next := &scratch[0], &scratch[1]
		total.SetInterval(interval.Point(0))
		for k := len(terms) - 1; k >= 0; k-- {
			next.Clear()
			next.AddProduct(total, t, 1/s.system.step)
			next.AddConstant(terms[k], 0)
			next.Seal()
			total, next = next, total
		}
		x[i].Clear()
		x[i].AddScaled(total, s.system.scale[i], 0)
		x[i].AddConstant(0, interval.MulUp(doubt, s.system.scale[i]))
		x[i].Seal()
		s.cost += int64(variableCost * len(terms))
	}
}

// Advance ends the step at the time t.
func (s *Stepper) Advance(t float64) { s.advance(interval.Point(t)) }

// AdvanceEach ends the step at each run's own time, all of which should be close.
func (s *Stepper) AdvanceEach(t *taylor.Model) {
	s.advance(t.Range().Intersect(interval.Interval{Lo: 0, Hi: s.length}))
}

func (s *Stepper) advance(t interval.Interval) {
	s.run.Advance(t)
	for i := range s.held {
		if !s.system.isStill(i) {
			s.held[i] = s.run.Now(i)
		}
	}
	s.publish()
}

// Spent estimates the nanoseconds of work since it was last called.
func (s *Stepper) Spent() int64 {
	cost := s.cost
	s.cost = 0
	return cost
}
