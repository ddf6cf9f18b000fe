// Package interval is interval arithmetic on float64, rounded outward.
//
// The result of an operation contains its value at every point of the operands
// where it is defined, and is empty only if there is no such point. No result
// holds a NaN. The elementary functions use kernels with stated error bounds, not
// package math, which promises none.
package interval

import (
	"fmt"
	"math"
	"math/big"
)

// An Interval is the set of reals from Lo to Hi. It is empty if Lo > Hi; otherwise
// Lo is never +Inf, nor Hi -Inf.
type Interval struct{ Lo, Hi float64 }

// Point returns the interval that holds only x, which must be finite.
func Point(x float64) Interval { return Interval{x, x} }

// Empty returns the empty interval.
func Empty() Interval { return Interval{math.Inf(1), math.Inf(-1)} }

// Entire returns the interval of all reals.
func Entire() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Around returns an interval that holds all reals within radius of mid. It is
// entire unless both are finite.
func Around(mid, radius float64) Interval {
	if !(math.Abs(mid)+radius <= math.MaxFloat64) {
		return Entire()
	}
	return Interval{AddDown(mid, -radius), AddUp(mid, radius)}
}

// Pi encloses π.
func Pi() Interval { return Interval{math.Pi, Up(math.Pi)} }

// FromRat returns the tightest interval that holds x.
func FromRat(x *big.Rat) Interval {
	f, exact := x.Float64()
	switch {
	case exact:
		return Point(f)
	case math.IsInf(f, 0):
		return Interval{Down(f), Up(f)}
	case new(big.Rat).SetFloat64(f).Cmp(x) < 0:
		return Interval{f, Up(f)}
	}
	return Interval{Down(f), f}
}

func (x Interval) String() string {
	if x.IsEmpty() {
		return "∅"
	}
	return fmt.Sprintf("[%v, %v]", x.Lo, x.Hi)
}

// IsEmpty reports whether x holds no real.
func (x Interval) IsEmpty() bool { return x.Lo > x.Hi }

// IsPoint reports whether x holds exactly one real.
func (x Interval) IsPoint() bool { return x.Lo == x.Hi }

// IsBounded reports whether neither end of x is open.
func (x Interval) IsBounded() bool { return x.Lo >= -math.MaxFloat64 && x.Hi <= math.MaxFloat64 }

// Contains reports whether a lies in x.
func (x Interval) Contains(a float64) bool { return x.Lo <= a && a <= x.Hi }

// Subset reports whether all of x lies in y.
func (x Interval) Subset(y Interval) bool { return x.IsEmpty() || y.Lo <= x.Lo && x.Hi <= y.Hi }

// Mid returns a finite point of the non-empty x: near its middle if it is bounded,
// and otherwise the one nearest to zero.
func (x Interval) Mid() float64 {
	if !x.IsBounded() {
		return x.Clamp(0)
	}
	return x.Clamp(x.Lo/2 + x.Hi/2)
}

// Clamp returns the point of the non-empty x that is nearest to a.
func (x Interval) Clamp(a float64) float64 {
	if a < x.Lo {
		return x.Lo
	} else if a > x.Hi {
		return x.Hi
	}
	return a
}

// Width returns Hi - Lo, rounded up, or 0 if x is empty.
func (x Interval) Width() float64 {
	if x.IsEmpty() {
		return 0
	}
	return AddUp(x.Hi, -x.Lo)
}

// MidRad returns a ball that holds the non-empty x.
func (x Interval) MidRad() (mid, radius float64) {
	mid = x.Mid()
	return mid, max(AddUp(x.Hi, -mid), AddUp(mid, -x.Lo))
}

// Mag returns the greatest magnitude in the non-empty x.
func (x Interval) Mag() float64 { return max(-x.Lo, x.Hi) }

// Mig returns the least magnitude in the non-empty x.
func (x Interval) Mig() float64 { return max(x.Lo, -x.Hi, 0) }

// Intersect returns the reals that lie in both x and y.
func (x Interval) Intersect(y Interval) Interval {
	if y.Lo > x.Lo {
		x.Lo = y.Lo
	}
	if y.Hi < x.Hi {
		x.Hi = y.Hi
	}
	if x.Lo > x.Hi {
		return Empty()
	}
	return x
}

// Hull returns the least interval that holds x and y.
func (x Interval) Hull(y Interval) Interval {
	if x.IsEmpty() {
		return y
	} else if y.IsEmpty() {
		return x
	}
	if y.Lo < x.Lo {
		x.Lo = y.Lo
	}
	if y.Hi > x.Hi {
		x.Hi = y.Hi
	}
	return x
}

// Halves returns two intervals that cover x. An open end is cut off at a distance
// that grows with each cut.
func (x Interval) Halves() [2]Interval {
	cut := x.Mid()
	if x.Hi > math.MaxFloat64 && x.Lo >= 0 {
		cut = min(4*x.Lo+4, math.MaxFloat64)
	} else if x.Lo < -math.MaxFloat64 && x.Hi <= 0 {
		cut = max(4*x.Hi-4, -math.MaxFloat64)
	}
	return [2]Interval{{x.Lo, cut}, {cut, x.Hi}}
}

// Whole returns the least interval that holds the whole numbers in x.
func (x Interval) Whole() Interval {
	return Interval{math.Ceil(x.Lo) + 0, math.Inf(1)}.Intersect(Interval{math.Inf(-1), math.Floor(x.Hi)})
}

// WholeHalves is like Halves for an interval with whole ends, and covers its whole numbers.
func (x Interval) WholeHalves() [2]Interval {
	halves := x.Halves()
	if cut := math.Floor(halves[0].Hi); math.Abs(cut) < 1<<52 {
		cut = min(cut, x.Hi-1)
		halves[0].Hi, halves[1].Lo = cut, cut+1
	}
	return halves
}
