package enclose

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
)

// mostShift is how far, as a share of a step, a run may be set back or ahead in it.
const mostShift = 0.2

// advanceAligned ends the step earlier for the runs that are ahead. Runs that spike at
// different times form a set that no polynomial can follow, yet they differ mainly in
// their clocks, and this moves the difference there.
//
// Any time within the step will do for any run: the step has covered all that comes
// before, and the next one starts from a true state, whose clock is part of it.
func (f *pipe) advanceAligned(end float64) {
	state, lead := f.sample[:f.N], &f.sample[f.N]
	f.At(end, state)
	for i := range state {
		f.rates.V[i] = interval.Point(state[i].C[0])
		f.travelled[i] = f.travelled[i].Hull(state[i].Range())
	}
	f.rates.Forward()
	// The lead is the deviation along the flow, by least squares. Clocks have no say in it.
	weight := func(i int) float64 {
		if w := f.rates.Output(i).Mid() / math.Pow(f.travelled[i].Width(), 2); !f.speeds[i].IsPoint() && math.Abs(w) < 1e100 {
			return w
		}
		return 0
	}
	norm := 0.0
	lead.Clear()
	for i := range state {
		if w := weight(i); w != 0 {
			lead.AddScaled(&state[i], w, 0)
			norm += w * f.rates.Output(i).Mid()
		}
	}
	lead.C[0], lead.Err = 0, 0
	lead.Seal()
	_, radius := lead.Ball()
	shift := min(radius/norm, mostShift*end)
	time := &state[0]
	time.Clear()
	time.AddScaled(lead, -shift/radius, 0)
	time.C[0], time.Err = end-shift*1.001, 0
	if time.Seal(); shift > end/1000 && time.Range().Subset(interval.Interval{Lo: 0, Hi: end}) {
		f.AdvanceEach(time)
	} else {
		f.Advance(end)
	}
}
