package network

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// MaxDegree is the highest degree of a curve.
const MaxDegree = 6

// A Curve says that f(mid + radius·t) is within Err of Σ C[k]·tᵏ, for all t in [-1, 1].
type Curve struct {
	Degree int
	C      [MaxDegree + 1]float64
	Err    float64
}

// FitCurve returns a curve for an activation within a radius above zero of mid. Its degree is at least
// 2 and at most most, and no higher than it takes for an error within the tolerance. The slopes must
// enclose those of the activation there.
func FitCurve(l *neural.Layer, mid, radius float64, slopes interval.Interval, most int, tolerance float64) Curve {
	if !IsSmooth(l) {
		return fitParabola(l, mid, radius)
	}
	k := squeeze(l)
	degree := 2
	for degree < min(most, MaxDegree) && interpolationError(k, slopes.Hi, radius, degree) > tolerance {
		degree++
	}
	c := interpolate(l, mid, radius, degree)
	c.Err = (c.Err + interpolationError(k, slopes.Hi, radius, degree)) * slack
	return c
}

// slack covers the rounding in a few dozen operations on bounds, and the rounding of the nodes.
const slack = 1 + 0x1p-30

// The derivative of order n of tanh is (1 - t²)·pₙ(t), for t = tanh x and a polynomial pₙ. These bound
// its magnitude, and that of pₙ, for t in [-1, 1]. A test derives them again.
var (
	tanhDerivative = [MaxDegree + 2]float64{3: 2, 4: 4.086, 5: 16, 6: 52.27, 7: 272}
	tanhFactor     = [MaxDegree + 2]float64{3: 4, 4: 8, 5: 16, 6: 58.08, 7: 272}
)

// interpolationError bounds the error of exact interpolation at the n = degree + 1 nodes of Chebyshev,
// for 1 - k + k·tanh(kx) where its slope is at most steepest. That error is f⁽ⁿ⁾(ξ)/n! times the
// product of the distances to the nodes, which is at most 2·(radius/2)ⁿ. And f⁽ⁿ⁾ is kⁿ⁺¹·tanh⁽ⁿ⁾,
// in which 1 - t² is at most steepest/k².
func interpolationError(k, steepest, radius float64, degree int) float64 {
	n := degree + 1
	bound := 2 * k * min(tanhDerivative[n], tanhFactor[n]*steepest/(k*k))
	for i := 1; i <= n; i++ {
		bound *= k * radius / float64(2*i)
	}
	return bound
}

// A quadrature turns the values of a function at the nodes of Chebyshev into coefficients.
type quadrature struct {
	nodes   []float64
	weights matrix.Dense // a row for each power of t
}

// newQuadrature projects on the Chebyshev polynomials up to the degree. With degree + 1 nodes, that
// interpolates.
func newQuadrature(degree, nodes int) quadrature {
	q := quadrature{weights: matrix.New(degree+1, nodes)}
	var chebyshev [MaxDegree + 1][MaxDegree + 1]float64 // coefficients, by Tₙ = 2t·Tₙ₋₁ - Tₙ₋₂
	chebyshev[0][0], chebyshev[1][1] = 1, 1
	for n := 2; n <= degree; n++ {
		for power := range n {
			chebyshev[n][power+1] += 2 * chebyshev[n-1][power]
			chebyshev[n][power] -= chebyshev[n-2][power]
		}
	}
	for i := range nodes {
		angle := math.Pi * (float64(i) + 0.5) / float64(nodes)
		q.nodes = append(q.nodes, math.Cos(angle))
		for n := range degree + 1 {
			share := float64(min(n+1, 2)) * math.Cos(float64(n)*angle) / float64(nodes)
			for power := range n + 1 {
				q.weights.Row(power)[i] += share * chebyshev[n][power]
			}
		}
	}
	return q
}

var interpolations = func() (byDegree [MaxDegree + 1]quadrature) {
	for degree := 2; degree <= MaxDegree; degree++ {
		byDegree[degree] = newQuadrature(degree, degree+1)
	}
	return byDegree
}()

// lebesgue bounds a polynomial of degree at most MaxDegree on [-1, 1], if it is at most 1 at the nodes.
// For n nodes, 1 + (2/π)·ln n is enough (Rivlin).
const lebesgue = 2.3

// interpolate returns a curve whose Err bounds only its distance from the exact interpolant. The
// coefficients are computed without care, and that distance is then measured at the nodes.
func interpolate(l *neural.Layer, mid, radius float64, degree int) Curve {
	q, c := &interpolations[degree], Curve{Degree: degree}
	var values [MaxDegree + 1]float64
	blur := 0.0
	for i, t := range q.nodes {
		value, width := Image(l, interval.Point(mid+radius*t)).MidRad()
		values[i], blur = value, max(blur, width)
	}
	// The argument was rounded twice, and the activation has no slope above 1.
	blur += matrix.Roundoff(2) * (math.Abs(mid) + radius)
	size := 1.0 // bounds the values
	for power := range degree + 1 {
		for i, weight := range q.weights.Row(power) {
			c.C[power] += weight * values[i]
		}
		size += math.Abs(c.C[power])
	}
	// Horner's rule rounds each term at most twice for each degree.
	blur += matrix.Roundoff(2*degree) * size
	for i, t := range q.nodes {
		c.Err = max(c.Err, lebesgue*(math.Abs(c.at(t)-values[i])+blur))
	}
	return c
}

func (c *Curve) at(t float64) (sum float64) {
	for power := c.Degree; power >= 0; power-- {
		sum = sum*t + c.C[power]
	}
	return sum
}

// parabolaNodes is enough nodes to place a kink within a few percent.
const parabolaNodes = 16

var parabolas = newQuadrature(2, parabolaNodes)

// fitParabola fits an activation made of pieces. At a kink in the middle, a parabola errs a quarter as
// much as a line. Higher degrees gain little more.
func fitParabola(l *neural.Layer, mid, radius float64) Curve {
	c := Curve{Degree: 2}
	for i, t := range parabolas.nodes {
		value := activate(l, mid+radius*t)
		for power := range 3 {
			c.C[power] += parabolas.weights.Row(power)[i] * value
		}
	}
	rest := interval.Empty()
	centre, unit := interval.Point(mid), interval.Point(radius)
	for _, p := range pieces(l, interval.Around(mid, radius)) {
		if p.span.IsEmpty() {
			continue
		}
		// On this piece the rest is a parabola in t too.
		constant := centre.Scale(p.slope).Add(interval.Point(p.offset)).Sub(interval.Point(c.C[0]))
		linear := unit.Scale(p.slope).Sub(interval.Point(c.C[1]))
		rest = rest.Hull(constant.Add(parabolaRange(linear, -c.C[2], p.span.Sub(centre).Div(unit))))
	}
	shifted := rest.Add(interval.Point(c.C[0]))
	c.C[0], c.Err = shifted.MidRad()
	return c
}

// parabolaRange encloses b·t + a·t² on the span. The parabola lies between its chord and any tangent.
func parabolaRange(b interval.Interval, a float64, span interval.Interval) interval.Interval {
	at := func(t float64) interval.Interval { return interval.Point(t).Scale(a).Add(b).Scale(t) }
	ends := at(span.Lo).Hull(at(span.Hi))
	if a == 0 {
		return ends
	}
	vertex := span.Clamp(-b.Mid() / (2 * a))
	rise := interval.Point(vertex).Scale(2 * a).Add(b)
	tangent := at(vertex).Add(rise.Mul(span.Sub(interval.Point(vertex))))
	if a > 0 {
		return interval.Interval{Lo: tangent.Lo, Hi: ends.Hi}
	}
	return interval.Interval{Lo: ends.Lo, Hi: tangent.Hi}
}
