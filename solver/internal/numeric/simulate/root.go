package simulate

import "math"

const (
	// The Illinois method needs about ten rounds; bisection, to which it falls back, about sixty.
	mostRootRounds = 100

	// A bracket this narrow, beside its ends, holds only a few floats.
	narrowestBracket = 4e-16

	// A step goes on past a switch for this share of 1 plus its length, so that rounding cannot put the next
	// start back on the old side.
	overshoot = 1e-11
)

// Root brackets a change of sign of f between lo and hi, by the Illinois method. A NaN counts as the side of hi.
func Root(f func(float64) float64, lo, hi float64) (before, after float64) {
	atLo, atHi := f(lo), f(hi)
	lastMoved := 0 // -1 for lo, 1 for hi
	for range mostRootRounds {
		t := lo + (hi-lo)*atLo/(atLo-atHi)
		if !(t > lo && t < hi) {
			t = lo + (hi-lo)/2
		}
		if hi-lo <= narrowestBracket*hi || t <= lo || t >= hi {
			break
		}
		value := f(t)
		switch {
		case value == 0:
			return t, t
		case value*atHi > 0 || math.IsNaN(value):
			hi, atHi = t, value
			if lastMoved > 0 {
				atLo /= 2
			}
			lastMoved = 1
		default:
			lo, atLo = t, value
			if lastMoved < 0 {
				atHi /= 2
			}
			lastMoved = -1
		}
	}
	return lo, hi
}

// hasSwitched reports whether a switch has left the side that it started on. Zero is a side of its own, since
// a condition may hold there and nowhere near.
func hasSwitched(start, now float64) bool {
	return start > 0 && now < 0 || start < 0 && now > 0 || start == 0 && math.Abs(now) > 0
}

// pastSwitch returns a time just after the one, between lo and hi, at which a switch leaves its side.
func pastSwitch(value func(float64) float64, start, lo, hi float64) float64 {
	past := 0.0
	if start != 0 {
		_, past = Root(value, lo, hi)
	}
	return past + overshoot*(1+past)
}
