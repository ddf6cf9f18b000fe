package interval

import "math"

var (
	unit        = Interval{-1, 1}
	nonNegative = Interval{0, math.Inf(1)}
)

// rising encloses an increasing function, given its enclosure at a float.
func (x Interval) rising(at func(float64) Interval) Interval {
	if x.IsEmpty() {
		return x
	}
	y := at(x.Lo)
	if x.Lo < x.Hi {
		y.Hi = at(x.Hi).Hi
	}
	return y
}

// Exp encloses eˣ.
func (x Interval) Exp() Interval { return x.rising(expAt) }

// Log encloses the natural logarithm of x.
func (x Interval) Log() Interval {
	if x.Hi <= 0 {
		return Empty()
	}
	return x.Intersect(nonNegative).rising(logAt)
}

// Pow encloses xʸ. It is defined for x > 0, for x = 0 and y ≥ 0, and for x < 0
// and a whole y. 0⁰ is 1.
func (x Interval) Pow(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	if y.IsPoint() && y.Lo == math.Trunc(y.Lo) && math.Abs(y.Lo) < 1<<30 {
		return x.PowInt(int(y.Lo))
	}
	z := x.Log().Mul(y).Exp()
	if x.Contains(0) && y.Hi > 0 {
		z = z.Hull(Point(0))
	}
	if x.Contains(0) && y.Contains(0) {
		z = z.Hull(Point(1))
	}
	if whole := (Interval{math.Ceil(y.Lo), math.Floor(y.Hi)}); x.Lo < 0 && !whole.IsEmpty() {
		size := x.Neg().Log().Mul(whole).Exp()
		z = z.Hull(size).Hull(size.Neg())
	}
	return z
}

// Sin encloses the sine of x.
func (x Interval) Sin() Interval { return x.sine(0) }

// Cos encloses the cosine of x.
func (x Interval) Cos() Interval { return x.sine(1) }

func (x Interval) sine(advance int) Interval {
	switch {
	case x.IsEmpty():
		return x
	case x.IsPoint():
		return reduce(x.Lo).sine(advance).Intersect(unit)
	case !(x.Width() < 7):
		return unit
	}
	from, to := reduce(x.Lo), reduce(x.Hi)
	y := from.sine(advance).Hull(to.sine(advance))
	// The extremes lie at the multiples of π/2 in x.
	first, last := multiples(from, to, x.Width())
	for k := first; k <= last; k++ {
		y = y.Hull(angle{quarter: k}.sine(advance))
	}
	return y.Intersect(unit)
}

// multiples numbers, as from.quarter does, the first and the last multiple of π/2
// in an interval narrower than 7. The width settles how many turns lie between.
func multiples(from, to angle, width float64) (first, last int) {
	first = from.quarter
	last = first + int(math.Round((width+from.rest-to.rest)*(2/math.Pi)))
	if from.rest > 0 {
		first++
	}
	if to.rest < 0 {
		last--
	}
	return first, last
}

// Tan encloses the tangent of x.
func (x Interval) Tan() Interval {
	if x.IsEmpty() {
		return x
	} else if !(x.Width() < 4) {
		return Entire()
	}
	from, to := reduce(x.Lo), reduce(x.Hi)
	if first, last := multiples(from, to, x.Width()); first < last || first == last && first&1 == 1 {
		return Entire()
	}
	return Interval{from.sine(0).Div(from.sine(1)).Lo, to.sine(0).Div(to.sine(1)).Hi}
}

// Atan encloses the arc tangent of x.
func (x Interval) Atan() Interval { return x.rising(atanAt) }

// Asin encloses the arc sine of x.
func (x Interval) Asin() Interval {
	return x.Intersect(unit).rising(func(a float64) Interval {
		if math.Abs(a) == 1 {
			return Pi().Scale(a / 2)
		}
		return Point(a).Div(Point(1).Sub(Point(a)).Mul(Point(1).Add(Point(a))).Sqrt()).Atan()
	})
}

// Acos encloses the arc cosine of x.
func (x Interval) Acos() Interval {
	return x.Neg().Intersect(unit).rising(func(negated float64) Interval {
		if negated == 1 {
			return Pi()
		}
		return Point(1).Add(Point(negated)).Div(Point(1).Sub(Point(negated))).Sqrt().Atan().Scale(2)
	})
}

// Atan2 encloses the angle of the point (x, y), in (-π, π]. That of the origin is 0.
func Atan2(y, x Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	halfPi, z := Pi().Scale(0.5), Empty()
	if y.Hi > 0 {
		z = halfPi.Sub(x.Div(y.Intersect(nonNegative)).Atan())
	}
	if y.Lo < 0 {
		z = z.Hull(x.Div(y.Neg().Intersect(nonNegative)).Atan().Sub(halfPi))
	}
	if y.Contains(0) && x.Lo < 0 {
		z = z.Hull(Pi())
	}
	if y.Contains(0) && x.Hi >= 0 {
		z = z.Hull(Point(0))
	}
	if x.Lo > 0 { // tighter near the axis
		z = z.Intersect(y.Div(x).Atan())
	}
	return z
}

// Sinh encloses the hyperbolic sine of x.
func (x Interval) Sinh() Interval {
	// Beyond ±709 the exponential overflows before the result does.
	y := x.rising(func(a float64) Interval { return sinhAt(Interval{-709, 709}.Clamp(a)) })
	if x.Lo < -709 {
		y.Lo = math.Inf(-1)
	}
	if x.Hi > 709 {
		y.Hi = math.Inf(1)
	}
	return y
}

// Cosh encloses the hyperbolic cosine of x.
func (x Interval) Cosh() Interval { return x.Abs().rising(coshAt).Intersect(Interval{1, math.Inf(1)}) }

// Tanh encloses the hyperbolic tangent of x.
func (x Interval) Tanh() Interval { return x.rising(tanhAt).Intersect(unit) }

// Matan encloses atan(√x)/√x, continued analytically to x > -1, where it falls.
func (x Interval) Matan() Interval {
	if x.Hi <= -1 {
		return Empty()
	}
	return x.Neg().rising(func(negated float64) Interval { return matanAt(-negated) })
}
