package interval

import "math"

// Go cannot set the rounding mode. Each operation here rounds to nearest, finds
// the sign of its error with an error-free transformation, and steps outward only
// if that sign is wrong or unknown. So exact results stay exact.
//
// Every product is wrapped in float64(), which forbids the compiler to fuse it.

// tiny is the size below which the error of a product or a quotient may itself
// underflow, and so cannot be trusted to be zero.
const tiny = 0x1p-900

// Up returns the least float above x, or x if it is +Inf.
func Up(x float64) float64 {
	if x > math.MaxFloat64 {
		return x
	}
	bits := int64(math.Float64bits(x + 0)) // adding 0 turns -0 into 0
	return math.Float64frombits(uint64(bits + (bits>>63 | 1)))
}

// Down returns the greatest float below x, or x if it is -Inf.
func Down(x float64) float64 { return -Up(-x) }

// AddUp returns a + b rounded up. They must not be infinite with opposite signs.
func AddUp(a, b float64) float64 {
	s := a + b
	// Knuth's two-sum gives the exact error, or NaN after an overflow.
	if t := s - a; (a-(s-t))+(b-t) <= 0 {
		return s
	}
	return Up(s)
}

// AddDown returns a + b rounded down.
func AddDown(a, b float64) float64 { return 0 - AddUp(-a, -b) }

// MulUp returns a * b rounded up. Zero times anything is zero, as befits the
// ends of intervals.
func MulUp(a, b float64) float64 {
	p := float64(a * b)
	if size := math.Abs(p); size >= tiny && size <= math.MaxFloat64 {
		if math.FMA(a, b, -p) <= 0 {
			return p
		}
	} else if a == 0 || b == 0 || p == 0 && (a < 0) != (b < 0) {
		return 0
	}
	return Up(p)
}

// MulDown returns a * b rounded down.
func MulDown(a, b float64) float64 { return 0 - MulUp(-a, b) }

// DivUp returns a / b rounded up. They must not both be infinite, nor b zero.
func DivUp(a, b float64) float64 {
	if b < 0 {
		a, b = -a, -b
	}
	q := a / b
	if size := math.Abs(q); size >= tiny && size <= math.MaxFloat64 && math.Abs(a) >= tiny {
		if math.FMA(q, b, -a) >= 0 {
			return q
		}
	} else if q == 0 && (a <= 0 || b > math.MaxFloat64) {
		return 0
	}
	return Up(q)
}

// DivDown returns a / b rounded down.
func DivDown(a, b float64) float64 { return 0 - DivUp(-a, b) }

// sqrtAt encloses the root of x ≥ 0. IEEE 754 rounds it correctly.
func sqrtAt(x float64) Interval {
	r := math.Sqrt(x)
	switch excess := math.FMA(r, r, -x); {
	case x == 0:
		return Point(0)
	case x < tiny || x > math.MaxFloat64:
		return Interval{Down(r), Up(r)}
	case excess > 0:
		return Interval{Down(r), r}
	case excess < 0:
		return Interval{r, Up(r)}
	}
	return Point(r)
}
