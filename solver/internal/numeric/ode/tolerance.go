package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
)

// Accuracy sets the error that one step may add to a variable. It does not bear on soundness.
type Accuracy struct {
	Absolute float64 // times its magnitude, plus its unit
	Relative float64 // times its width

	// Implicit stands for Absolute in implicit steps, if it is larger. Their order is fixed, so each
	// further digit costs a third more steps.
	Implicit float64

	// Symbols asks for that many further noise symbols for each variable. They keep the errors of
	// earlier steps apart, which matters in a flow that turns and shears them.
	Symbols int

	// Steady prefers the implicit method even where the flow is not stiff. Its steps cost more, but add
	// less blur, which tells over many turns of an oscillator.
	Steady bool
}

// A tolerance turns an accuracy into an error for each variable. A variable's unit is the largest
// size that it has had, or 1 if that is less. So a model in mol/l is as accurate as in nmol/l.
type tolerance struct {
	Accuracy
	system *System

	peaks   []float64
	scales  []float64 // the peaks, but not next to 0
	units   []float64
	sizes   []float64 // the unit plus the magnitude
	widths  []float64 // the variable's own, and its share of the set's
	allowed []float64
	widest  float64 // the largest width of a variable, beside its size
}

const (
	// leastUnit is the share of the largest variable below which no unit falls. A variable that
	// starts at 0 has no size of its own yet.
	leastUnit = 1e-6

	// sharedWidth is how much of the set's relative width every variable is taken to have. The thin
	// ones would else be far more accurate than what they feed into.
	sharedWidth = 0.01
)

func newTolerance(s *System) tolerance {
	floats := func() []float64 { return make([]float64, s.N) }
	return tolerance{system: s, peaks: floats(), scales: floats(), units: floats(), sizes: floats(), widths: floats(), allowed: floats()}
}

func (t *tolerance) reset(accuracy Accuracy) {
	t.Accuracy = accuracy
	clear(t.peaks)
}

// note records a size that variable i has, or is about to have.
func (t *tolerance) note(i int, size float64) {
	if size > t.peaks[i] && size < math.MaxFloat64 {
		t.peaks[i] = size
	}
}

// fit sets the errors that are allowed for the states in a box.
func (t *tolerance) fit(box []interval.Interval) {
	largest := 0.0
	for i, x := range box {
		t.note(i, x.Mag())
		if t.system.degree[i] > 1 { // clocks and constants have units of their own
			largest = max(largest, t.peaks[i])
		}
	}
	t.widest = 0
	for i, x := range box {
		t.scales[i] = max(t.peaks[i], leastUnit*min(largest, 1))
		if t.scales[i] < leastSize {
			t.scales[i] = 1
		}
		t.units[i] = min(t.scales[i], 1)
		if x.IsBounded() {
			t.widest = max(t.widest, x.Width()/(t.units[i]+x.Mag()))
		}
	}
	for i, x := range box {
		t.sizes[i] = t.units[i] + x.Mag()
		t.widths[i] = x.Width() + sharedWidth*t.widest*t.units[i]
		t.allowed[i] = t.with(i, t.Absolute, t.Relative)
	}
}

// with returns the error that another accuracy would allow.
func (t *tolerance) with(i int, absolute, relative float64) float64 {
	return absolute*t.sizes[i] + times(relative, t.widths[i])
}

// leastSize is far above the floor that stands for underflow, and far below any quantity of a model.
const leastSize = 1e-40
