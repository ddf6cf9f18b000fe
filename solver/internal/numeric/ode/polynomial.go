package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// increment encloses Σ c[k]·tᵏ over k ≥ 1, for a ≤ t ≤ b.
//
// About the middle time m, the polynomial p of the midpoints is p(m) + p′(m)·(t − m) plus at most
// (t − m)²·max|p″|/2. That maximum, the radii and the rounding are bounded by the polynomials of
// their magnitudes at the farther end. Horner's rule rounds twice a term for a value, and four
// times for a slope.
func increment(c []ball, a, b float64) interval.Interval {
	far := max(-a, b)
	if len(c) == 1 || far == 0 {
		return interval.Point(0)
	}
	middle, reach := interval.Interval{Lo: a, Hi: b}.MidRad()
	var value, slope, size, slopeSize, bendSize, blur, slopeBlur float64
	for k := len(c) - 1; k >= 0; k-- {
		x := c[k]
		if k == 0 {
			x = ball{}
		}
		slope, value = slope*middle+value, value*middle+x.mid
		bendSize, slopeSize, size = bendSize*far+slopeSize, slopeSize*far+size, size*far+math.Abs(x.mid)
		slopeBlur, blur = slopeBlur*far+blur, blur*far+x.radius
	}
	rounding := taylor.Unit * float64(4*len(c))
	radius := reach*(math.Abs(slope)+rounding*slopeSize+reach*bendSize) + blur + rounding*size
	result := interval.Around(value, roundedUp(radius))

	// A variable that keeps its direction stays on one side of its start, exactly.
	if a == 0 && math.Abs(slope) > roundedUp(2*reach*bendSize+slopeBlur+rounding*slopeSize) {
		if slope > 0 {
			result.Lo = max(result.Lo, 0)
		} else {
			result.Hi = min(result.Hi, 0)
		}
	}
	return result
}

// roundedUp turns a sum of products of magnitudes, as computed, into an upper bound of it.
func roundedUp(x float64) float64 { return x*taylor.Inflate + taylor.Floor }

// A horner evaluates polynomials whose coefficients are models. It holds scratch space.
type horner struct{ scratch []taylor.Model }

// evaluate sets x to Σ c[k]·tᵏ. It fits t, which may have more parameters than the coefficients.
func (h *horner) evaluate(x *taylor.Model, c []taylor.Model, t *taylor.Model) {
	if len(h.scratch) == 0 || !h.scratch[0].Fits(t) {
		h.scratch = t.New(3, len(t.Noise()))
	}
	total, next, converted := &h.scratch[0], &h.scratch[1], &h.scratch[2]
	for k := len(c) - 1; k >= 0; k-- {
		if k == 0 {
			next = x
		}
		next.Clear()
		if k < len(c)-1 {
			next.AddProduct(total, t, 1)
		}
		coefficient := &c[k]
		if coefficient.Space != t.Space {
			converted.Convert(coefficient)
			coefficient = converted
		}
		next.AddScaled(coefficient, 1, 0)
		next.Seal()
		total, next = next, total
	}
}
