// Package linear encloses the solutions of x′ = Ax + b, at a cost in proportion to the
// nonzero entries of A. It never wraps.
//
// It promises that each enclosure holds the exact value for the exact coefficients, with
// all rounding accounted for. It assumes that the flow is not very stiff: a step lasts
// about 1/‖A‖. A system and all that is made from it belong to one goroutine.
//
// A [Run] follows one state forward. An [Orbit] follows one affine function backward by
// the adjoint equation, and so gives its value at any time as a function of the start and
// the inputs, however many of those are uncertain (Bak, Tran and Johnson, "Numerical
// verification of affine systems with up to a billion dimensions", 2019). Both are Taylor
// series in plain floating point. Their error is the integral of their defect, carried on
// by the flow, and so at most the sum of the defects times a bound on ‖e^{At}‖.
package linear

import (
	"errors"
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// Reasons why a flow cannot be followed.
var (
	ErrTooLong = errors.New("a linear flow is too stiff or lasts too long")
	ErrGrows   = errors.New("the growth of a linear flow cannot be bounded")
	ErrStopped = errors.New("the work on a linear flow was stopped")
)

// inflate covers the rounding in a bound that is made of fewer than 2²⁰ operations on
// numbers that are not negative.
const inflate = 1 + 0x1p-30

// A System is x′ = Ax + b. It has one more slot than variables, which always holds 1, so
// that b is a column of A. Inside, each slot is divided by a scale that balances A, and
// all norms are Euclidean ones of the scaled vectors.
type System struct {
	// Spend, unless it is nil, hears of the work in nanoseconds, and may stop it.
	Spend func(int64) bool

	rates            []Form
	scale            []float64
	forward, adjoint sparse // the scaled A, and its transpose

	norm   float64 // bounds ‖|A|‖, and so ‖A‖
	noise  float64 // bounds the error of a product with A, relative to the vector
	widest int     // the most entries in a row or a column
	radii  sums    // of the difference between A and its rounded form
	step   float64 // a power of two, so that times split into steps exactly
	growth
	series

	stored int // floats in all orbits
}

// stepSize bounds step·‖A‖. Longer steps take fewer terms per unit of time, but the
// terms grow to e^stepSize before they cancel, and so do their errors.
const stepSize = 3

// mostSlots keeps sums over all slots within what inflate covers.
const mostSlots = 1 << 19

// New returns the system whose rates are the outputs of a tape, if those are affine. The
// horizon is about how long it will be followed, and only tunes the scales.
func New(rates *tape.Tape, horizon float64) (*System, bool) {
	if len(rates.Outputs) != len(rates.Vars) || len(rates.Vars) >= mostSlots {
		return nil, false
	}
	s, reader := &System{}, NewReader(rates)
	for _, slot := range rates.Outputs {
		form, ok := reader.Form(slot)
		if !ok {
			return nil, false
		}
		s.rates = append(s.rates, form)
	}
	s.rates = append(s.rates, Form{})
	s.scale = balance(s, horizon)
	s.assemble()
	if !(s.norm < math.MaxFloat64) {
		return nil, false
	}
	_, exponent := math.Frexp(stepSize / max(s.norm, matrix.Underflow))
	s.step = math.Ldexp(1, exponent-1)
	return s, true
}

// One returns the slot that always holds 1.
func (s *System) One() int { return len(s.rates) - 1 }

// Step returns the time over which the fastest mode changes markedly.
func (s *System) Step() float64 { return s.step }

// terms calls visit for each term of a form, the constant among them.
func (s *System) terms(f Form, visit func(slot int, weight interval.Interval)) {
	for _, t := range f.Terms {
		visit(t.Slot, t.Weight)
	}
	if f.Constant != interval.Point(0) {
		visit(s.One(), f.Constant)
	}
}

func (s *System) isStill(slot int) bool {
	return s.rates[slot].Terms == nil && s.rates[slot].Constant == interval.Point(0)
}

// Slope returns the rate of a form, if the variables in it all have constant rates.
func (s *System) Slope(f Form) (slope interval.Interval, ok bool) {
	for _, t := range f.Terms {
		if s.rates[t.Slot].Terms != nil {
			return slope, false
		}
		slope = slope.Add(t.Weight.Mul(s.rates[t.Slot].Constant))
	}
	return slope, true
}

func (s *System) spend(cost int) bool { return s.Spend == nil || s.Spend(int64(cost)) }

// assemble scales A, and bounds its norms.
func (s *System) assemble() {
	n := len(s.rates)
	sizes, radii := newSums(n), newSums(n)
	s.forward.starts = make([]int32, 1, n+1)
	for i, rate := range s.rates {
		s.terms(rate, func(j int, weight interval.Interval) {
			mid, radius := weight.Scale(s.scale[j]).Div(interval.Point(s.scale[i])).MidRad()
			s.forward.columns = append(s.forward.columns, int32(j))
			s.forward.values = append(s.forward.values, mid)
			sizes.add(i, j, math.Abs(mid))
			radii.add(i, j, radius)
		})
		s.forward.starts = append(s.forward.starts, int32(len(s.forward.values)))
	}
	s.adjoint = s.forward.transposed()
	// A product with the rounded matrix M errs by at most γ|M||x| + |A - M||x| in each
	// entry. The factor of a Taylor term adds two roundings to those of the sum.
	uncertainty := radii.norm()
	s.radii = radii
	s.widest = max(s.forward.widest(), s.adjoint.widest())
	s.noise = (matrix.Roundoff(s.widest+2)*sizes.norm() + uncertainty) * inflate
	s.norm = (sizes.norm() + uncertainty) * inflate
	s.rate = interval.AddUp(logarithmicNorm(s.forward, s.adjoint), s.noise)
}

// sums are those of the rows and the columns of a matrix with no negative entry.
type sums struct{ rows, columns []float64 }

func newSums(n int) sums { return sums{make([]float64, n), make([]float64, n)} }

func (s sums) add(i, j int, x float64) {
	s.rows[i] += x
	s.columns[j] += x
}

// norm bounds the Euclidean norm of the matrix by √(‖·‖₁‖·‖∞).
func (s sums) norm() float64 {
	var row, column float64
	for i := range s.rows {
		row, column = max(row, s.rows[i]), max(column, s.columns[i])
	}
	return math.Sqrt(row) * math.Sqrt(column) * inflate
}

// Forget says that no orbit so far will be used again, so that their memory no longer counts.
func (s *System) Forget() { s.stored = 0 }
