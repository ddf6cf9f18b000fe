package ode

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// States describes the state of each run twice: by a model of each variable, at the run's own
// values of the parameters and noise symbols, and by a box.
type States struct {
	Models []taylor.Model
	Box    []interval.Interval
}

// A Stepper moves a set of states along one flow. It belongs to one goroutine.
//
// Its law: take any solution, under any inputs, whose present state States describes at some
// values of the parameters. After Next has succeeded, Box and Eval describe that solution at the
// same values of the parameters, at each time of the step for which it exists, and so does
// States after an Advance. Noise symbols keep their meaning only within one step.
//
// Failing is always sound, so that is what a stepper does when it is unsure.
type Stepper interface {
	// Reset starts from a copy of the states.
	Reset(from States, accuracy Accuracy)

	// States returns the present states. Between steps, the caller may shrink them in place. The
	// models do not use their last noise symbol, which the caller may use for a time.
	States() States

	// Next encloses a step from the present states, of at most the given length.
	Next(limit float64) bool

	// Length returns the length of the step. Its times are counted from its start.
	Length() float64

	// Box encloses the states at all times from a to b.
	Box(a, b float64, box []interval.Interval)

	// Eval sets x to the states at a time that may differ from run to run, and that for each
	// run lies in the step. The time and x have as many noise symbols as the states, and may
	// have further parameters.
	Eval(t *taylor.Model, x []taylor.Model)

	// Advance ends the step at the time t.
	Advance(t float64)

	// AdvanceEach ends the step at each run's own time.
	AdvanceEach(t *taylor.Model)

	// Spent estimates the nanoseconds of work since it was last called.
	Spent() int64
}
