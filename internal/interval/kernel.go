package interval

import (
	"math"
	"math/big"
	"sync"
)

// The kernels enclose an elementary function at one float. Each reduces its
// argument, sums a Taylor series by Horner's rule, and pads the result by a bound
// on the relative error, counted in units u = 2⁻⁵³. In each series the terms fall
// by a factor of at least 2.8, so Horner's rule with rounded coefficients errs by
// under 5u, fused or not, and the first omitted term is under u/4.

// pad returns an interval that holds every real within 16u of y, relatively. The
// two steps outward pay for rounding the padding itself, and for underflow.
func pad(y float64) Interval {
	slack := math.Abs(y) * 0x1p-49
	return Interval{Down(y - slack), Up(y + slack)}
}

func horner(x float64, coefficients []float64) float64 {
	sum := 0.0
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = sum*x + coefficients[i]
	}
	return sum
}

// inverseFactorials lists 1/n! for n = first, first+step, ….
func inverseFactorials(first, step, count int) []float64 {
	list := make([]float64, count)
	for i := range list {
		factorial := 1.0 // exact up to 22!
		for n := 2; n <= first+i*step; n++ {
			factorial *= float64(n)
		}
		list[i] = 1 / factorial
	}
	return list
}

var (
	expSeries  = inverseFactorials(0, 1, 14)
	evenSeries = inverseFactorials(0, 2, 10)
	oddSeries  = inverseFactorials(1, 2, 10)
	arcSeries  = []float64{1, 1. / 3, 1. / 5, 1. / 7, 1. / 9, 1. / 11, 1. / 13, 1. / 15, 1. / 17, 1. / 19, 1. / 21}
)

// ln2Hi has 32 significant bits, so its product with an exponent is exact.
const (
	ln2Hi = 0x1.62e42feep-1
	ln2Lo = math.Ln2 - ln2Hi
)

// expAt writes x = k ln 2 + r with |r| < 0.35. The first subtraction is exact, so
// r errs by under u/2, and the result by under 6u.
func expAt(x float64) Interval {
	switch {
	case x == 0:
		return Point(1)
	case x > 710:
		return Interval{math.MaxFloat64, math.Inf(1)}
	case x < -746:
		return Interval{0, math.SmallestNonzeroFloat64}
	}
	k := math.RoundToEven(x * math.Log2E)
	y := pad(horner((x-k*ln2Hi)-k*ln2Lo, expSeries))
	if math.Abs(k) < 1000 {
		scale := math.Float64frombits(uint64(1023+int(k)) << 52)
		return Interval{y.Lo * scale, y.Hi * scale}
	}
	return y.Scale(math.Ldexp(1, int(k)/2)).Scale(math.Ldexp(1, int(k)-int(k)/2))
}

// logAt writes x = 2ᵏ m with √½ ≤ m < √2; then ln m = 2 atanh s for s = (m-1)/(m+1),
// and |s| < 0.172. That part errs by under 9u, and for k ≠ 0 is no larger than the
// result, whose two sums add 2u more.
func logAt(x float64) Interval {
	switch {
	case x == 1:
		return Point(0)
	case x == 0:
		return Interval{math.Inf(-1), -745}
	case x > math.MaxFloat64:
		return Interval{709, x}
	}
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = 2*m, exponent-1
	}
	s, k := (m-1)/(m+1), float64(exponent)
	return pad(k*ln2Hi + (2*s*horner(s*s, arcSeries) + k*ln2Lo))
}

// atanAt uses atan x = atan c + atan((x-c)/(1+xc)) for the nearest quarter c, so
// the argument of the series is at most 1/8. That part errs by under 9u and is no
// larger than the result; the constant and the sum add 3u, and a reciprocal 3u.
func atanAt(x float64) Interval {
	size := math.Abs(x)
	if size == 0 {
		return Point(0)
	}
	small := min(size, 1/size)
	quarters := int(4*small + 0.5)
	c := float64(quarters) / 4
	t := (small - c) / (1 + small*c)
	y := atanOfQuarters[quarters] + t*horner(-t*t, arcSeries)
	if size > 1 {
		y = math.Pi/2 - y
	}
	return pad(math.Copysign(y, x))
}

var atanOfQuarters = [...]float64{0, 0.24497866312686415417, 0.46364760900080611621, 0.64350110879328438680, math.Pi / 4}

// An angle is quarter·π/2 + rest, up to whole turns, with |rest| < 0.79. The rest
// errs by under 3u, relatively, so it has the right sign.
type angle struct {
	quarter int
	rest    float64
}

// The three floats add up to π/2 within 2⁻¹⁶⁰.
const (
	halfPi1 = 0x1.921fb54442d18p+0
	halfPi2 = 0x1.1a62633145c07p-54
	halfPi3 = -0x1.f1976b7ed8fbcp-110
)

// reduce rests on the fact that no float but 0 lies within 2⁻⁶² of a multiple of
// π/2 (Kahan and McDonald), which makes the error of the constants negligible.
func reduce(x float64) angle {
	if math.Abs(x) > 0x1p30 {
		return reduceLarge(x)
	}
	k := math.RoundToEven(x * (2 / math.Pi))
	rest := math.FMA(-k, halfPi1, x) // exact: a multiple of 2⁻⁵³ below 1
	return angle{int(k) & 3, math.FMA(-k, halfPi3, math.FMA(-k, halfPi2, rest))}
}

// reductionBits covers the largest exponent, the worst cancellation and a float.
const reductionBits = 1280

func reduceLarge(x float64) angle {
	quotient := new(big.Float).SetPrec(reductionBits).Quo(big.NewFloat(x), bigHalfPi())
	k, _ := new(big.Float).Add(quotient, big.NewFloat(math.Copysign(0.5, x))).Int(nil)
	quotient.Sub(quotient, new(big.Float).SetInt(k))
	rest, _ := quotient.Mul(quotient, bigHalfPi()).Float64()
	return angle{int(k.And(k, big.NewInt(3)).Int64()), rest}
}

// bigHalfPi sums π/2 = Σ n!/(2n+1)!!, whose terms at least halve.
var bigHalfPi = sync.OnceValue(func() *big.Float {
	sum, term := new(big.Float).SetPrec(reductionBits+32), big.NewFloat(1).SetPrec(reductionBits+32)
	for n := 1; n <= reductionBits+32; n++ {
		sum.Add(sum, term)
		term.Mul(term, big.NewFloat(float64(n))).Quo(term, big.NewFloat(float64(2*n+1)))
	}
	return sum
})

// sine encloses the sine of the angle, advanced by that many quarter turns. On
// the range of the rest neither series magnifies its error, so all is under 10u.
func (a angle) sine(advance int) Interval {
	quarter, r := (a.quarter+advance)&3, a.rest
	var y Interval
	switch {
	case r == 0:
		y = Point(float64(quarter & 1))
	case quarter&1 == 0:
		y = pad(r * horner(-r*r, oddSeries))
	default:
		y = pad(horner(-r*r, evenSeries))
	}
	if quarter >= 2 {
		return y.Neg()
	}
	return y
}

func sinhAt(x float64) Interval {
	if x == 0 {
		return Point(0)
	} else if math.Abs(x) < 1 {
		return pad(x * horner(x*x, oddSeries))
	}
	return expAt(x).Sub(expAt(-x)).Scale(0.5)
}

func coshAt(x float64) Interval { return expAt(x).Add(expAt(-x)).Scale(0.5) }

func tanhAt(x float64) Interval {
	switch {
	case x < 0:
		return tanhAt(-x).Neg()
	case x < 0.5:
		return sinhAt(x).Div(coshAt(x))
	}
	return Point(1).Sub(Point(2).Div(expAt(2 * x).Add(Point(1))))
}

func matanAt(x float64) Interval {
	switch {
	case x == 0:
		return Point(1)
	case x <= -1:
		return Interval{1, math.Inf(1)}
	case x > math.MaxFloat64:
		return Interval{0, 1}
	case math.Abs(x) < 0x1p-6:
		return pad(horner(-x, arcSeries))
	}
	root := sqrtAt(math.Abs(x))
	if x > 0 {
		return root.Atan().Div(root)
	}
	// atanh r = ln(1+r) - ln(1-r²)/2, and 1 + x is exact near -1.
	return Point(1).Add(root).Log().Sub(Point(1).Add(Point(x)).Log().Scale(0.5)).Div(root)
}
