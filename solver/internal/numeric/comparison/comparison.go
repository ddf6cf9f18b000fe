// Package comparison bounds the solutions of z′ = A(t)·z + r(t), where only bounds on the entries
// of A and on the size of r are known.
//
// The magnitudes obey |z|′ ≤ M·|z| + |r|, where M has upper bounds of the diagonal of A, with their
// signs, and of the magnitudes of its other entries. M is a Metzler matrix, so whatever solves that
// with equality stays above |z| (Walter, "Differential and integral inequalities", 1970, §12). A
// negative diagonal damps r, however large it is, so a stiff system needs no short steps. Signs off
// the diagonal are lost, and so a [Basis] first makes those entries small.
//
// All bounds hold despite rounding. One that is NaN or infinite makes a method report failure.
package comparison

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Size bounds a function that is not negative over a span of time. The integral says more of a
// short burst, and the peak says more to a fast variable, which soon forgets.
type Size struct{ Peak, Integral float64 }

// A System is z′ = M·z + r over a span of time. Its zero value needs a Set.
type System struct {
	span      float64
	diagonal  []float64
	couplings matrix.Dense // M less its diagonal
	responses []response
	ends      []float64
	scratch   matrix.Dense
}

// A response bounds how the solution of y′ = a·y + g reacts within a span τ. It is
// y(t) = eᵃᵗ·y(0) + ∫ eᵃ⁽ᵗ⁻ˢ⁾·g(s) ds. With φ(t) = (eᵃᵗ − 1)/a, which rises, the second term is at
// most φ(τ)·peak(g), and at most max(1, eᵃᵗ)·∫g. Exchanging the order of integration, its own
// integral is at most ∫φ·peak(g), and at most φ(τ)·∫g.
type response struct {
	decay  float64 // exp(aτ)
	growth float64 // max(1, exp(aτ))
	gain   float64 // φ(τ)
	area   float64 // ∫φ
}

// nearlyNeutral is the size of aτ below which φ is bounded by τ·max(1, exp(aτ)). That is within a
// percent, and does not cancel.
const nearlyNeutral = 0.01

func newResponse(a, span float64) response {
	exponent := interval.MulUp(a, span)
	decay := interval.Point(exponent).Exp()
	r := response{decay: decay.Hi, growth: max(1, decay.Hi)}
	r.gain = interval.MulUp(span, r.growth)
	if math.Abs(exponent) > nearlyNeutral {
		r.gain = decay.Sub(interval.Point(1)).Div(interval.Point(exponent)).Scale(span).Hi
	}
	// φ(t) is at most φ(τ), and at most t·growth.
	r.area = interval.MulUp(span, min(r.gain, interval.MulUp(span/2, r.growth)))
	return r
}

// Set takes M from matrices A whose entries are within radius of mid. It reports whether M is finite.
func (s *System) Set(mid, radius matrix.Dense, span float64) bool {
	n := mid.Rows
	s.span = span
	s.diagonal, s.responses = s.diagonal[:0], s.responses[:0]
	s.couplings.Reset(n, n)
	for i := range n {
		row, radii := s.couplings.Row(i), radius.Row(i)
		for j, x := range mid.Row(i) {
			row[j] = math.Abs(x) + radii[j] // drive allows for this rounding
		}
		if !(floats.Sum(row) < math.MaxFloat64) {
			return false
		}
		row[i] = 0
		a := interval.AddUp(mid.Row(i)[i], radii[i])
		s.diagonal = append(s.diagonal, a)
		s.responses = append(s.responses, newResponse(a, span))
	}
	return true
}

const (
	// headroom makes a guessed size stay above what the next pass derives from it.
	headroom = 1.03

	// mostPasses lets the sizes settle unless some loop has a gain near 1 or above.
	mostPasses = 40
)

// Cross takes bounds on |z| at the start of the span to bounds at its end, and sets sizes to bounds
// within it. It fails if feedback is too strong for a span of this length. It returns the number of
// entries of M that it has read, as a measure of its work.
//
// It raises the sizes until each is strictly above what all of them together imply for it. Then no
// |zᵢ| can be the first to reach its peak or its integral, as until then all the bounds hold.
func (s *System) Cross(z []float64, forcing, sizes []Size) (work int, ok bool) {
	s.ends = append(s.ends[:0], z...)
	for i := range sizes {
		sizes[i] = Size{Peak: z[i], Integral: s.responses[i].gain * z[i]}
	}
	for range mostPasses {
		work += len(z) * len(z)
		settled := true
		for i := range sizes {
			var implied Size
			s.ends[i], implied = s.drive(i, z[i], forcing[i], sizes)
			if !(implied.Peak < sizes[i].Peak && implied.Integral < sizes[i].Integral) {
				sizes[i] = Size{headroom * implied.Peak, headroom * implied.Integral}
				settled = false
			}
		}
		if settled {
			copy(z, s.ends)
			return work, true
		}
	}
	return work, false
}

// drive bounds |zᵢ| at the end of the span and within it, as long as the others keep their sizes.
func (s *System) drive(i int, start float64, forcing Size, sizes []Size) (end float64, within Size) {
	r := s.responses[i]
	value := lesser(r.gain*forcing.Peak, r.growth*forcing.Integral)
	integral := lesser(r.area*forcing.Peak, r.gain*forcing.Integral)
	for j, coupling := range s.couplings.Row(i) {
		value += coupling * lesser(r.gain*sizes[j].Peak, r.growth*sizes[j].Integral)
		integral += coupling * lesser(r.area*sizes[j].Peak, r.gain*sizes[j].Integral)
	}
	// These are sums of products that are not negative, so their rounding is relative.
	up := 1 + matrix.Roundoff(len(sizes)+2)
	end = (r.decay*start+value)*up + matrix.Underflow
	within.Peak = (r.growth*start+value)*up + matrix.Underflow
	within.Integral = (r.gain*start+integral)*up + matrix.Underflow
	return end, within
}

// lesser is quicker than min. Where one bound is NaN it may return the other, which holds.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// GrowsSlowerThan reports whether all eigenvalues of M are below the rate, up to rounding. That is
// so just if elimination on rate·I − M meets only positive pivots (Fiedler and Pták, 1962), a test
// that does not depend on the units of the variables.
func (s *System) GrowsSlowerThan(rate float64) bool {
	n := len(s.diagonal)
	s.scratch.Reset(n, n)
	copy(s.scratch.Data, s.couplings.Data)
	for i, a := range s.diagonal {
		s.scratch.Row(i)[i] = a - rate
	}
	for k := range n {
		pivot := s.scratch.Row(k)[k:]
		if !(pivot[0] < 0) {
			return false
		}
		for i := k + 1; i < n; i++ {
			row := s.scratch.Row(i)[k:]
			if row[0] > negligibleCoupling {
				floats.AddScaled(row, -row[0]/pivot[0], pivot)
			}
		}
	}
	return true
}

// negligibleCoupling is above the floors that stand for underflow. Products of those would be
// subnormal, and slow.
const negligibleCoupling = 1e-60
