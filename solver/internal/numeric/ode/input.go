package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// An Input is a variable of a system that may be any measurable function of time with
// values in a range. Its own rate is 0, so a series holds it at the value that the state
// gives it. That is right for one piece of a signal. Whatever encloses all runs must
// allow for more: the whole range, at every instant.
type Input struct {
	Slot  int
	Range interval.Interval // holds the exact range
	Inner interval.Interval // lies within it; empty if no float does
}

// WithInputs returns the same system, with some of its variables of rate 0 marked as inputs.
func (s *System) WithInputs(inputs []Input) *System {
	driven := *s
	driven.Inputs = inputs
	driven.driven = make([]bool, s.Rates.Slots())
	for _, input := range inputs {
		driven.driven[input.Slot] = true
	}
	for j, in := range s.Rates.Code {
		isDriven := driven.driven[in.A] || driven.driven[in.B]
		if in.Op == expr.Ite {
			isDriven = isDriven || driven.driven[in.C]
		}
		driven.driven[s.Rates.First+j] = isDriven
	}
	return &driven
}

// IsInput reports whether variable i is an input.
func (s *System) IsInput(i int) bool { return s.driven != nil && s.driven[i] }

// IsDriven reports whether the rate of variable i holds an input.
func (s *System) IsDriven(i int) bool { return s.driven != nil && s.driven[s.Rates.Outputs[i]] }

// Middle returns a value near the middle of the range.
func (in Input) Middle() float64 {
	if in.Inner.IsEmpty() {
		return in.Range.Mid()
	}
	return in.Inner.Mid()
}

// Steer sets the inputs in the state x to the values that the signals take from then on, and
// returns how long they stay so. Variable 0 must be the time since the flow began.
func (s *System) Steer(signals []expr.Signal, x []float64) (steady float64) {
	// A step that ends on a switch may fall short of it by the rounding in the clock.
	const clockError = 1e-13
	steady = math.Inf(1)
	for i, signal := range signals {
		value, until := signal.At(x[0] * (1 + clockError))
		x[s.Inputs[i].Slot] = value
		steady = min(steady, until-x[0])
	}
	return steady
}
