package interval

import "math"

// Neg encloses -x.
func (x Interval) Neg() Interval { return Interval{0 - x.Hi, 0 - x.Lo} }

// Add encloses x + y.
func (x Interval) Add(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{0 - AddUp(-x.Lo, -y.Lo), AddUp(x.Hi, y.Hi)}
}

// Sub encloses x - y.
func (x Interval) Sub(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{0 - AddUp(-x.Lo, y.Hi), AddUp(x.Hi, -y.Lo)}
}

// Mul encloses x * y. The signs say which ends give the extremes.
func (x Interval) Mul(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	if x.Lo < 0 && x.Hi > 0 {
		if y.Lo < 0 && y.Hi > 0 {
			return Interval{min(MulDown(x.Lo, y.Hi), MulDown(x.Hi, y.Lo)), max(MulUp(x.Lo, y.Lo), MulUp(x.Hi, y.Hi))}
		}
		x, y = y, x
	}
	if x.Lo < 0 {
		x, y = Interval{-x.Hi, -x.Lo}, Interval{-y.Hi, -y.Lo}
	}
	forLo, forHi := x.Lo, x.Hi
	if y.Lo < 0 {
		forLo = x.Hi
	}
	if y.Hi < 0 {
		forHi = x.Lo
	}
	return Interval{0 - MulUp(-forLo, y.Lo), MulUp(forHi, y.Hi)}
}

// Scale encloses a * x for a finite a.
func (x Interval) Scale(a float64) Interval {
	switch {
	case x.IsEmpty():
		return x
	case a < 0:
		return Interval{MulDown(a, x.Hi), MulUp(a, x.Lo)}
	}
	return Interval{MulDown(a, x.Lo), MulUp(a, x.Hi)}
}

// Div encloses x / y, which is undefined where y is zero.
func (x Interval) Div(y Interval) Interval {
	switch {
	case x.IsEmpty() || y.IsEmpty() || y.Lo == 0 && y.Hi == 0:
		return Empty()
	case x.Lo == 0 && x.Hi == 0:
		return x
	case y.Hi <= 0:
		x, y = x.Neg(), y.Neg()
	case y.Lo < 0:
		return Entire()
	}
	// Now y ≥ 0. Near y = 0 the quotient is unbounded on each side that x has.
	z := Entire()
	if x.Lo >= 0 {
		z.Lo = DivDown(x.Lo, y.Hi)
	} else if y.Lo > 0 {
		z.Lo = DivDown(x.Lo, y.Lo)
	}
	if x.Hi <= 0 {
		z.Hi = DivUp(x.Hi, y.Hi)
	} else if y.Lo > 0 {
		z.Hi = DivUp(x.Hi, y.Lo)
	}
	return z
}

// Inv encloses 1 / x.
func (x Interval) Inv() Interval { return Point(1).Div(x) }

// Sqr encloses x².
func (x Interval) Sqr() Interval {
	if x.IsEmpty() {
		return x
	}
	lo, hi := x.Mig(), x.Mag()
	return Interval{MulDown(lo, lo), MulUp(hi, hi)}
}

// PowInt encloses xⁿ. 0⁰ is 1.
func (x Interval) PowInt(n int) Interval {
	switch {
	case x.IsEmpty():
		return x
	case n == 2:
		return x.Sqr()
	case n < 0:
		return x.PowInt(-n).Inv()
	case n%2 == 0:
		return Interval{power(x.Mig(), n, MulDown), power(x.Mag(), n, MulUp)}
	}
	return Interval{0 - oddPowerUp(-x.Lo, n), oddPowerUp(x.Hi, n)}
}

func oddPowerUp(a float64, n int) float64 {
	if a < 0 {
		return 0 - power(-a, n, MulDown)
	}
	return power(a, n, MulUp)
}

// power raises a ≥ 0 by squaring. Products of non-negative numbers are monotone,
// so rounding each one the same way bounds the result that way.
func power(a float64, n int, mul func(a, b float64) float64) float64 {
	result := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result = mul(result, a)
		}
		if n > 1 {
			a = mul(a, a)
		}
	}
	return result
}

// Sqrt encloses √x.
func (x Interval) Sqrt() Interval {
	if x.IsEmpty() || x.Hi < 0 {
		return Empty()
	}
	return Interval{sqrtAt(math.Max(x.Lo, 0)).Lo, sqrtAt(x.Hi).Hi}
}

// Abs encloses |x|.
func (x Interval) Abs() Interval {
	if x.IsEmpty() {
		return x
	}
	return Interval{x.Mig(), x.Mag()}
}

// Min encloses the lesser of x and y.
func (x Interval) Min(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{min(x.Lo, y.Lo), min(x.Hi, y.Hi)}
}

// Max encloses the greater of x and y.
func (x Interval) Max(y Interval) Interval { return x.Neg().Min(y.Neg()).Neg() }
