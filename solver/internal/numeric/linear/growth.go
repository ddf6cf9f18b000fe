package linear

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// growth is what a system knows of ‖e^{At}‖. Since ‖Mᵀ‖ = ‖M‖, it serves both directions.
//
// The logarithmic norm costs nothing, and is sharp for diffusion and for separate
// oscillators. Where it is not, the number of steps is written in digits, and the norms of
// the powers of a dense e^{Ah} that each digit stands for are multiplied.
type growth struct {
	rate   float64 // the logarithmic norm
	digits []*digit

	until, known float64 // the latest bound, which holds up to that time
}

// A digit bounds the powers of Φ = e^{AH}, for some span H.
type digit struct {
	base, power     matrix.Dense // near Φ, and the latest of its powers
	baseNorm, error float64      // bound ‖base‖ and ‖base - Φ‖
	powerNorm       float64
	defects         float64   // the sum of ‖Pⱼ₊₁ - PⱼΦ‖ over the computed powers Pⱼ
	bounds          []float64 // by j: on ‖Φⁱ‖ for all i ≤ j
}

const (
	// tolerableGrowth leaves about eight digits of a long walk, so no dense power is computed below it.
	tolerableGrowth = 1000

	// mostDense is the size at which the dense powers take some seconds.
	mostDense = 1200
)

// radix is large where products are cheap, since each digit adds a factor to the bound.
func (s *System) radix() int {
	const operationsPerDigit, least, most = 3e7, 16, 256
	n := float64(len(s.rates))
	return int(min(max(operationsPerDigit/(n*n*n), least), most))
}

func (s *System) exponential(t float64) float64 { return interval.Point(s.rate).Scale(t).Exp().Hi }

// growthUntil bounds ‖e^{Aτ}‖ for all τ from 0 to t.
func (s *System) growthUntil(t float64) (float64, error) {
	// Looking a little ahead saves most of the calls, and loses a part of the exponent.
	const ahead = 1.05
	if t <= s.until && s.known > 0 {
		return s.known, nil
	}
	t *= ahead
	bound := s.exponential(t)
	if bound > tolerableGrowth && len(s.rates) <= mostDense {
		product := s.exponential(s.step)
		for place, steps := 0, int(t/s.step); steps > 0; place++ {
			factor, err := s.powersUpTo(place, min(steps, s.radix()-1))
			if err != nil {
				return 0, err
			}
			product *= factor * inflate
			steps /= s.radix()
		}
		if product < bound {
			bound = product
		}
	}
	s.until, s.known = t, bound
	return bound, nil
}

// powersUpTo bounds the norms of the first powers of the digit at a place.
//
// With Dⱼ = Pⱼ₊₁ - PⱼΦ and P₀ = I, Pⱼ - Φʲ = Σ DᵢΦʲ⁻¹⁻ⁱ over i < j. So ‖Φʲ‖ is at most
// ‖Pⱼ‖ plus the defects times the bound for the lower powers, and nothing compounds.
func (s *System) powersUpTo(place, last int) (float64, error) {
	if place == len(s.digits) {
		if err := s.addDigit(); err != nil {
			return 0, err
		}
	}
	d, n := s.digits[place], len(s.rates)
	var next matrix.Dense
	for len(d.bounds) <= last {
		next.Reset(n, n)
		if !s.multiplyDense(next, d.power, d.base) {
			return 0, ErrStopped
		}
		// denseNorm also bounds the norm of the magnitudes, which is what rounding depends on.
		d.defects += d.powerNorm*(d.error+matrix.Roundoff(n)*d.baseNorm)*inflate + matrix.Underflow
		d.power, next = next, d.power
		d.powerNorm = denseNorm(d.power)
		lower := d.bounds[len(d.bounds)-1]
		d.bounds = append(d.bounds, max(lower, (d.powerNorm+d.defects*lower)*inflate))
	}
	return d.bounds[last], nil
}

// multiplyDense works in bands of rows, so that it can be stopped in time.
func (s *System) multiplyDense(c, a, b matrix.Dense) bool {
	const band, operationsPerNanosecond = 128, 12
	for i := 0; i < c.Rows; i += band {
		rows := min(band, c.Rows-i)
		matrix.Mul(c.Block(i, 0, rows, c.Cols), a.Block(i, 0, rows, a.Cols), b)
		if !s.spend(rows * c.Cols * (c.Cols/operationsPerNanosecond + 4)) {
			return false
		}
	}
	return true
}

// addDigit takes its base from one step, or from the next power of the digit before.
func (s *System) addDigit() error {
	n := len(s.rates)
	d := &digit{base: matrix.New(n, n), power: matrix.New(n, n), powerNorm: 1, bounds: []float64{1}}
	if len(s.digits) > 0 {
		before := s.digits[len(s.digits)-1]
		bound, err := s.powersUpTo(len(s.digits)-1, s.radix())
		if err != nil {
			return err
		}
		copy(d.base.Data, before.power.Data)
		d.error = before.defects * bound * inflate
	} else if err := s.oneStep(d); err != nil {
		return err
	}
	for i := range n {
		d.power.Row(i)[i] = 1
	}
	d.baseNorm = denseNorm(d.base)
	s.digits = append(s.digits, d)
	return nil
}

// oneStep sets the base of d to e^{Ah}, row by row. The Frobenius norm bounds its error.
func (s *System) oneStep(d *digit) error {
	defer func(present series) { s.series = present }(s.series)
	s.series = series{}
	defects := make([]float64, d.base.Rows)
	for i := range defects {
		row := d.base.Row(i)
		row[i] = 1
		if !s.expand(s.adjoint, row, 1) {
			return ErrStopped
		}
		s.at(1, row)
		defects[i] = s.defect
	}
	d.error = norm(defects) * s.exponential(s.step) * inflate
	return nil
}

// denseNorm bounds ‖|M|‖.
func denseNorm(m matrix.Dense) float64 {
	sizes := newSums(m.Rows)
	for i := range m.Rows {
		for j, value := range m.Row(i) {
			sizes.add(i, j, math.Abs(value))
		}
	}
	return min(sizes.norm(), norm(m.Data)*(1+matrix.Roundoff(len(m.Data))))
}
