package interval

import "math"

// This file encloses two quotients that are 0/0 at x = 0 and analytic through it, with all their
// derivatives. Both are means over t from 0 to 1, which can be differentiated under the integral:
//
//	(eˣ − 1)/x = ∫ exp(xt) dt        sin(x)/x = ∫ cos(xt) dt
//
// Away from 0, differentiating x·q(x) = f(x) by Leibniz's rule gives q⁽ᵏ⁾ = (f⁽ᵏ⁾ − k·q⁽ᵏ⁻¹⁾)/x.

// Exprel encloses the derivative of order k of (eˣ − 1)/x, which is 1 at 0. That derivative is
// ∫ tᵏ·exp(xt) dt, so it is positive and rises.
func (x Interval) Exprel(k int) Interval {
	return x.rising(func(a float64) Interval { return exprelAt(a, k) }).Intersect(nonNegative)
}

// longestSeries is the size of x up to which a series takes under a hundred terms. It is above the
// order of any derivative in use, so that the recurrence damps its errors beyond.
const longestSeries = 32

func exprelAt(x float64, k int) Interval {
	switch size := math.Abs(x); {
	case size > math.MaxFloat64:
		return nonNegative
	case size > longestSeries || k == 0 && size > 1:
		exp := expAt(x)
		q := exp.Sub(Point(1)).Div(Point(x))
		for j := 1; j <= k; j++ {
			q = exp.Sub(q.Scale(float64(j))).Div(Point(x))
		}
		return q
	case x >= 0: // Σ xⁿ / (n!·(n+k+1))
		return positiveSeries(size, k, func(n float64) float64 { return (n + float64(k)) / n })
	default: // eˣ·Σ |x|ⁿ·k!/(n+k+1)!, by t ↦ 1 − t and Euler's beta integral
		return expAt(x).Mul(positiveSeries(size, k, func(float64) float64 { return 1 }))
	}
}

// positiveSeries sums terms that start at 1/(k+1). Term n is the one before it times
// x·factor(n)/(n+k+1), which must be at most x/n.
//
// Nothing cancels. Each term has at most four roundings more than the one before, and the sum adds
// one for each, so n terms err by under 5n + 1 units. Once n > 2x the terms at least halve, so the
// rest is under the last one, which is under one unit. A term that underflows is far below that.
func positiveSeries(x float64, k int, factor func(n float64) float64) Interval {
	const unit = 0x1p-53
	term := 1 / float64(k+1)
	sum, n := term, 0.0
	for n <= 2*x || term > unit*sum {
		n++
		term *= x * factor(n) / (n + float64(k+1))
		sum += term
	}
	return Around(sum, sum*unit*(6*n+4))
}

// Sinc encloses the derivative of order k of sin(x)/x, which is 1 at 0. That derivative is
// ∫ tᵏ·cos(xt + kπ/2) dt, so its size is at most 1/(k+1).
func (x Interval) Sinc(k int) Interval {
	bound := func(k int) Interval { return unit.Div(Point(float64(k + 1))) }
	if x.IsEmpty() {
		return x
	}
	result := bound(k)
	if !x.Contains(0) {
		result = result.Intersect(sincByRecurrence(x, k))
	}
	if !x.IsBounded() {
		return result
	}
	centre := x.Mid()
	offset := x.Sub(Point(centre))
	byTaylor := sincAt(centre, k).Add(sincAt(centre, k+1).Mul(offset)).Add(bound(k + 2).Mul(offset.Sqr()).Scale(0.5))
	return result.Intersect(byTaylor)
}

func sincByRecurrence(x Interval, k int) Interval {
	sin, cos := x.Sin(), x.Cos()
	derivatives := [4]Interval{sin, cos, sin.Neg(), cos.Neg()}
	q := sin.Div(x)
	for j := 1; j <= k; j++ {
		q = derivatives[j%4].Sub(q.Scale(float64(j))).Div(x)
	}
	return q
}

// sincAt sums Σ cos((n+k)π/2)·xⁿ/(n!·(n+k+1)) where the recurrence would blow up its errors.
func sincAt(x float64, k int) Interval {
	if math.Abs(x) > float64(k+1)/2 {
		return sincByRecurrence(Point(x), k)
	}
	const negligible = 0x1p-60
	cosines := [4]float64{1, 0, -1, 0}
	sum, power := Point(0), Point(1) // xⁿ/n!
	for n := 0; float64(n) <= 2*math.Abs(x) || power.Mag() > negligible; n++ {
		sum = sum.Add(power.Scale(cosines[(n+k)%4]).Div(Point(float64(n + k + 1))))
		power = power.Mul(Point(x)).Div(Point(float64(n + 1)))
	}
	return sum.Add(Around(0, 2*power.Mag())) // from here on the powers at least halve
}
