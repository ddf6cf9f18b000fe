package enclose

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// bounds holds what is known, without integrating, of the runs that end in an exit of a move.
type bounds struct {
	move             *plan.Move
	invariant, rates *tape.Frame

	box    box // which they keep throughout
	speeds box // the rates within it
}

func newBounds(m *plan.Move) *bounds {
	return &bounds{
		move: m, invariant: m.Invariant.NewFrame(), rates: m.System.Rates.NewFrame(),
		box: make(box, m.System.N), speeds: make(box, m.System.N),
	}
}

// reset finds the bounds for the runs from a box that last at most the duration. It returns false
// if there are no such runs.
func (b *bounds) reset(start box, duration float64, limits *gate) bool {
	for i := range b.box {
		b.box[i] = interval.Entire()
		if b.move.System.IsConstant(i) {
			b.box[i] = start[i]
		}
	}
	b.box[0] = interval.Interval{Lo: 0, Hi: duration}
	if !limits.admits(b.box) {
		return false
	}
	copy(b.box, limits.boxes.V)
	for i := range b.box {
		if !b.forbidEscape(i) {
			return false
		}
	}
	b.evaluateRates(b.box)
	for i := range b.speeds {
		b.speeds[i] = b.rates.Output(i)
	}
	return true
}

// forbidEscape applies the escape rule: a variable that cannot come back once it is past its range
// at the exits must stay in that range throughout. It reports whether any values are left.
func (b *bounds) forbidEscape(i int) bool {
	x, ends := &b.box[i], b.move.Ends[i]
	if ends.Hi < x.Hi && b.rateWithin(i, interval.Interval{Lo: ends.Hi, Hi: x.Hi}).Lo >= 0 {
		x.Hi = ends.Hi
	}
	if ends.Lo > x.Lo && b.rateWithin(i, interval.Interval{Lo: x.Lo, Hi: ends.Lo}).Hi <= 0 {
		x.Lo = ends.Lo
	}
	return !x.IsEmpty()
}

// rateWithin encloses the rate of variable i while that lies in x.
func (b *bounds) rateWithin(i int, x interval.Interval) interval.Interval {
	copy(b.rates.V, b.box)
	b.rates.V[i] = x
	b.forward()
	return b.rates.Output(i)
}

// evaluateRates leaves the rates on the states in b.rates.
func (b *bounds) evaluateRates(states box) {
	copy(b.rates.V, states)
	b.forward()
}

func (b *bounds) forward() {
	for _, input := range b.move.System.Inputs {
		b.rates.V[input.Slot] = input.Range
	}
	b.rates.Forward()
}

// clip narrows the states to the bounds, and reports whether the invariant may hold in them.
func (b *bounds) clip(states box) bool {
	for i := range states {
		states[i] = states[i].Intersect(b.box[i])
		if states[i].IsEmpty() {
			return false
		}
	}
	copy(b.invariant.V, states)
	b.invariant.Forward()
	return b.invariant.Output(0).Hi > 0
}

// broken clips the states, and says whether all of them, or maybe some, are out of bounds.
func (b *bounds) broken(states box) (surely, maybe bool) {
	for i, x := range states {
		maybe = maybe || !x.Subset(b.box[i])
	}
	if !b.clip(states) {
		return true, true
	}
	return false, maybe || b.invariant.Output(1).Hi > 0
}

// remaining bounds the time until some variable that keeps its direction passes its bound.
func (b *bounds) remaining(now box) float64 {
	left := math.Inf(1)
	for i, x := range now {
		switch rate := b.speeds[i]; {
		case rate.IsEmpty():
		case rate.Lo > 0:
			left = min(left, interval.DivUp(interval.AddUp(b.box[i].Hi, -x.Lo), rate.Lo))
		case rate.Hi < 0:
			left = min(left, interval.DivUp(interval.AddUp(x.Hi, -b.box[i].Lo), -rate.Hi))
		}
	}
	return left
}
