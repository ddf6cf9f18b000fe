package enclose

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

const (
	// mostShift is how far, as a share of a step, a run may be set back or ahead in it, and
	// leastShift is what is worth the error that doing so adds.
	mostShift  = 0.2
	leastShift = 1e-3

	// A deviation is weighed against the size of its variable, down to this share of the span that the
	// variable has covered. Switches in a cell happen where a concentration is small, and there the runs
	// must be in step. That saves about five splits on oscillators with such switches.
	leastScale = 0.02

	// shiftMargin keeps the latest run inside the step despite rounding.
	shiftMargin = 1.001
)

// advanceAligned ends the step earlier for the runs that are ahead. Runs that spike at
// different times form a set that no polynomial can follow, yet they differ mainly in
// their clocks, and this moves the difference there.
//
// Any time within the step will do for any run: the step has covered all that comes
// before, and the next one starts from a true state, whose clock is part of it.
func (f *pipe) advanceAligned(end float64) {
	f.sampleOver(interval.Point(end))
	f.evaluateSample()
	lead, time := f.time, &f.sample[0]
	norm := f.measureLead(lead)
	_, radius := lead.Ball()
	shift := min(radius/norm, mostShift*end)

	time.Clear()
	time.AddScaled(lead, -shift/radius, 0)
	time.C[0] = end - shift*shiftMargin
	time.Err = 0
	time.Seal()
	if shift > leastShift*end && time.Range().Subset(interval.Interval{Lo: 0, Hi: end}) {
		f.stepper.AdvanceEach(time)
	} else {
		f.stepper.Advance(end)
	}
}

// measureLead sets lead/norm to the time by which each run in f.sample is ahead of the middle one:
// its deviation along the flow, by least squares. Clocks have no say in it.
func (f *pipe) measureLead(lead *taylor.Model) (norm float64) {
	for i := range f.sample {
		f.slice[i] = interval.Point(f.sample[i].C[0])
		f.travelled[i] = f.travelled[i].Hull(f.sample[i].Range())
	}
	f.bounds.evaluateRates(f.slice)
	lead.Clear()
	for i := range f.sample {
		rate, scale := f.bounds.rates.Output(i).Mid(), scaleOf(&f.sample[i], f.travelled[i].Width())
		weight := rate / (scale * scale)
		if !f.bounds.speeds[i].IsPoint() && weight != 0 && math.Abs(weight) < 1/taylor.Floor {
			lead.AddScaled(&f.sample[i], weight, 0)
			norm += weight * rate
		}
	}
	lead.C[0] = 0
	lead.Err = 0
	lead.Seal()
	return norm
}

// scaleOf returns what a variable's deviation is weighed against. The part of the deviation that is
// error does not shrink with the variable, so it counts against the whole span.
func scaleOf(variable *taylor.Model, span float64) float64 {
	size, deviation := variable.Ball()
	share := leastScale
	if deviation > 0 {
		share = max(share, variable.Blur()/deviation)
	}
	return min(span, math.Abs(size)+share*span)
}
