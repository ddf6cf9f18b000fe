package gain

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
)

// A response is a function λ that solves λ′ = Aᵀλ between its nodes, which are a step apart. At each
// node it leaps to a float, so that its enclosures do not wrap.
type response struct {
	nodes []Vector // each holds λ both before and after the leap

	// Bounds around 0: on the sum of all leaps, and on the sum and the largest of the bends. A bend is
	// how far λ strays from its chord within one step.
	totalLeap, totalBend, mostBend Vector
}

// An adjoint takes steps of λ′ = Aᵀλ.
type adjoint struct {
	step    float64
	advance []Vector // encloses e^{Aᵀh}, for the step h
	bend    []Vector // times λ at a node, it bounds the next bend
}

const (
	// stepNorm is at least ‖Aᵀ‖h. A bend is then less than a hundredth of λ, and mostly far less.
	stepNorm = 0.25

	// seriesTerms leave a remainder of about 10⁻¹⁵.
	seriesTerms = 11

	// A response has settled once it is this share of its greatest size. The rest is bounded crudely.
	settled = 1e-6

	// A response that grows by this factor is taken to be unstable.
	diverged = 1e9
)

func newAdjoint(a []Vector) (adjoint, bool) {
	transpose := newMatrix(len(a))
	norm := 0.0
	for i := range a {
		sum := 0.0
		for j := range a {
			transpose[i][j] = a[j][i]
			sum = interval.AddUp(sum, a[j][i].Mag())
		}
		norm = max(norm, sum)
	}
	const extreme = 1e100 // beyond it, powers of the step would leave the floats
	if !(1/extreme < norm && norm < extreme) {
		return adjoint{}, false
	}
	step := interval.DivDown(stepNorm, norm)
	// A function strays from its chord by at most h²/8 times its second derivative, here (Aᵀ)²e^{Aᵀs}λ.
	curvature := product(product(transpose, transpose), exponential(transpose, interval.Interval{Lo: 0, Hi: step}))
	bend := scaled(curvature, interval.Point(step).Sqr().Scale(1.0/8))
	return adjoint{step, exponential(transpose, interval.Point(step)), bend}, true
}

// exponential encloses e^{Mt}, where the row sums of |M|t are at most stepNorm.
//
// The terms from the n-th on add up to at most 2·stepNormⁿ/n! in that norm, since each is less than
// half the one before. No entry is larger than the norm.
func exponential(m []Vector, t interval.Interval) []Vector {
	term, sum := newMatrix(len(m)), newMatrix(len(m))
	for i := range term {
		term[i][i] = interval.Point(1)
	}
	remainder := 2.0
	for n := 1.0; n <= seriesTerms; n++ {
		add(sum, func(i, j int) interval.Interval { return term[i][j] })
		term = scaled(product(term, m), t.Div(interval.Point(n)))
		remainder = interval.MulUp(remainder, interval.DivUp(stepNorm, n))
	}
	add(sum, func(int, int) interval.Interval { return interval.Around(0, remainder) })
	return sum
}

// follow returns the response that starts at the weights, if it settles within that many steps.
func (a adjoint) follow(weights Vector, mostSteps int) (response, bool) {
	n := len(weights)
	r := response{totalLeap: make(Vector, n), totalBend: make(Vector, n), mostBend: make(Vector, n)}
	first, greatest := size(weights), 0.0
	lambda := make(Vector, n)
	for node := weights; len(r.nodes) <= mostSteps; node = apply(a.advance, lambda) {
		r.nodes = append(r.nodes, node)
		for i, x := range node {
			middle, radius := x.MidRad()
			lambda[i] = interval.Point(x.Clamp(middle))
			r.totalLeap[i] = r.totalLeap[i].Add(interval.Around(0, interval.MulUp(2, radius)))
		}
		greatest = max(greatest, size(node))
		switch {
		case !(greatest <= diverged*first) || math.IsInf(greatest, 0):
			return r, false
		case size(node) <= settled*greatest && len(r.nodes) > 1:
			return r, true
		}
		for i, row := range a.bend {
			bend := interval.Around(0, dot(row, lambda).Mag())
			r.totalBend[i] = r.totalBend[i].Add(bend)
			r.mostBend[i] = r.mostBend[i].Hull(bend)
		}
	}
	return r, false
}

func size(v Vector) float64 {
	largest := 0.0
	for _, x := range v {
		largest = max(largest, x.Mag())
	}
	return largest
}
