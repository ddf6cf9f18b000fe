package ode

import (
	"math"
	"sync"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// The implicit method measures time by u, which runs from −1 to 1 over a step, and cuts that up in
// three ways.
const (
	// stages is the number of coefficients of the approximation. More would allow longer steps, but
	// this many just fill the registers of the matrix kernel.
	stages = matrix.Narrow

	// samples is the number of times at which the defect is enclosed. The bound on what lies between
	// them is then of two orders more than the defect, and mostly smaller despite its pessimism.
	samples = stages + 2

	// pieces is the number of equal parts on each of which the Jacobian is enclosed. Each has a time
	// w of its own, again from −1 to 1.
	pieces = 4

	// The error is bounded span by span. Each is short enough that little goes round a feedback loop.
	spansPerPiece = 2
	spans         = pieces * spansPerPiece
	spanLength    = 2.0 / spans
)

// chebyshev returns the nodes at which interpolation on [−1, 1] errs least. Nothing rests on their
// being exact.
func chebyshev(count int) []float64 {
	nodes := make([]float64, count)
	for j := range nodes {
		nodes[j] = -math.Cos(math.Pi * (float64(j) + 0.5) / float64(count))
	}
	return nodes
}

// A galerkin holds the discontinuous Galerkin method for y′ = g(y), y(−1) = x. It finds the
// polynomial with y′(u) + K(u)·(y(−1) − x) = g(y(u)) at each stage, where K is such that
// ∫K·p = p(−1) for every polynomial p of its degree. The end values are as stable as Radau's. But y
// need not start at x, so it passes over a fast transient where collocation would oscillate about it.
//
// A row holds the values of a polynomial at the stages.
type galerkin struct {
	kernel   matrix.Row    // K
	operator matrix.Square // takes y to y′ + K·y(−1)
	toPowers matrix.Square // takes y to its coefficients
}

var theGalerkin = sync.OnceValue(func() *galerkin {
	g, nodes := &galerkin{}, chebyshev(stages)
	for l, u := range nodes {
		before, legendre, sign := 0.0, 1.0, 1.0
		for k := 0.0; k < stages; k++ {
			g.kernel[l] += (k + 0.5) * legendre * sign
			before, legendre, sign = legendre, ((2*k+1)*u*legendre-k*before)/(k+1), -sign
		}
	}
	for k := range nodes {
		g.toPowers[k] = lagrangePowers(nodes, k)
		atStart, _ := lagrange(nodes, k, -1)
		for l, u := range nodes {
			_, slope := lagrange(nodes, k, u)
			g.operator[k][l] = slope + g.kernel[l]*atStart
		}
	}
	return g
})

// lagrange evaluates the polynomial that is 1 at node k and 0 at the others.
func lagrange(nodes []float64, k int, u float64) (value, slope float64) {
	value = 1
	for j, node := range nodes {
		if j != k {
			gap := nodes[k] - node
			value, slope = value*(u-node)/gap, (slope*(u-node)+value)/gap
		}
	}
	return value, slope
}

func lagrangePowers(nodes []float64, k int) matrix.Row {
	c := matrix.Row{1}
	for j, node := range nodes {
		if j == k {
			continue
		}
		lower := 0.0
		for power, x := range c {
			c[power], lower = (lower-node*x)/(nodes[k]-node), x
		}
	}
	return c
}

// A sampling holds what is needed to bound a function from its values at the samples uⱼ. With
// Lagrange's polynomials ℓⱼ, and for some ξ in the step,
//
//	r(u) = Σ ℓⱼ(u)·r(uⱼ) + Π(u − uⱼ) · (Taylor coefficient number samples of r at ξ).
//
// All its numbers are upper bounds, or enclosures.
type sampling struct {
	times []float64

	nodal    float64                 // of |Π(u − uⱼ)|
	peaks    [spans][samples]float64 // of |ℓⱼ| on a span
	areas    [spans][samples]float64 // of its integral there
	lebesgue [spans]float64          // of Σ|ℓⱼ| there

	// These take the coefficients of a polynomial in u to its values and then its slopes at the
	// samples and its value at the start, and to its coefficients in w, piece after piece.
	toSamples, toPieces taylor.Weights
}

// The rows of toSamples.
const (
	firstSlope = samples
	startValue = 2 * samples
	sampleRows = 2*samples + 1
)

var theSampling = sync.OnceValue(func() *sampling {
	s := &sampling{times: chebyshev(samples)}
	for span := range spans {
		s.boundSpan(span)
	}
	var rows [][]interval.Interval
	for derivative := range 2 {
		for _, u := range s.times {
			rows = append(rows, shiftRow(u, 1, derivative))
		}
	}
	s.toSamples = taylor.NewWeights(append(rows, shiftRow(-1, 1, 0)))

	rows = nil
	for piece := range pieces {
		for power := range stages {
			rows = append(rows, shiftRow(float64(2*piece+1)/pieces-1, 1.0/pieces, power))
		}
	}
	s.toPieces = taylor.NewWeights(rows)
	return s
})

// shiftRow returns the coefficient of a power of w in each (centre + scale·w)ᵏ.
func shiftRow(centre, scale float64, power int) []interval.Interval {
	row := make([]interval.Interval, stages)
	for k := power; k < stages; k++ {
		row[k] = interval.Point(binomials[k][power]).Mul(interval.Point(scale).PowInt(power))
		if k > power {
			row[k] = row[k].Mul(interval.Point(centre).PowInt(k - power))
		}
	}
	return row
}

var binomials = func() (c [stages][stages]float64) {
	for n := range stages {
		c[n][0] = 1
		for k := 1; k <= n; k++ {
			c[n][k] = c[n-1][k-1] + c[n-1][k]
		}
	}
	return c
}()

// boundSpan bounds each factor u − uⱼ on short cells, whose ends are exact.
func (s *sampling) boundSpan(span int) {
	const cells = 128 // which makes the bounds a few percent too large
	const cellLength = spanLength / cells
	var scales [samples]float64
	for j, u := range s.times {
		scales[j] = 1
		for k, node := range s.times {
			if k != j {
				scales[j] /= math.Abs(u - node)
			}
		}
	}
	for cell := range cells {
		from := float64(span*cells+cell)*cellLength - 1
		var distances [samples]float64
		nodal, total := 1.0, 0.0
		for j, node := range s.times {
			distances[j] = max(node-from, from+cellLength-node)
			nodal *= distances[j]
		}
		for j, distance := range distances {
			size := roundedUp(nodal / distance * scales[j])
			s.peaks[span][j] = max(s.peaks[span][j], size)
			s.areas[span][j] = interval.AddUp(s.areas[span][j], size*cellLength)
			total += size
		}
		s.nodal = max(s.nodal, roundedUp(nodal))
		s.lebesgue[span] = max(s.lebesgue[span], roundedUp(total))
	}
}
