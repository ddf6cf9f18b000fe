package linear

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

const (
	// truncation is the size of the last term of a series, beside the largest state so
	// far. It is about what rounding adds to a step anyway.
	truncation = 1e-14

	// mostTerms is more than stepSize needs: 3⁴⁰/40! is below 10⁻²⁸.
	mostTerms = 40
)

// A series is the polynomial p(θ) = Σ cₖθᵏ that follows y′ = My over one step, for θ from 0 to 1.
type series struct {
	c     [][]float64
	spare [][]float64

	size   float64 // bounds Σ‖cₖ‖
	defect float64 // bounds the integral of ‖p′ - hMp‖, plus the rounding in one value of p
}

// expand computes the series from y, where M is the scaled A or its transpose, until a
// term is negligible beside the peak.
//
// With cₖ₊₁ the rounded value of hMcₖ/(k+1), and K the last term, the defect is
//
//	p′ - hMp = Σ ((k+1)cₖ₊₁ - hMcₖ)θᵏ - hMc_K θ^K.
//
// Each bracket is at most h·noise·‖cₖ‖, and θᵏ has the integral 1/(k+1).
func (s *System) expand(m sparse, y []float64, peak float64) bool {
	s.c = append(s.c[:0], y)
	s.size, s.defect = 0, 0
	for k, size := 0, norm(y); ; k++ {
		s.size += size
		factor := s.step / float64(k+1)
		if rest := factor * s.norm * size; rest <= truncation*peak || k == mostTerms {
			s.defect += rest
			break
		}
		s.defect += factor * s.noise * size
		if k == len(s.spare) {
			s.spare = append(s.spare, make([]float64, len(y)))
		}
		size = m.multiply(s.spare[k], factor, s.c[k])
		s.c = append(s.c, s.spare[k])
	}
	s.defect = (s.defect + matrix.Roundoff(len(s.c))*s.size + matrix.Underflow) * inflate
	return s.spend(len(s.c) * (len(m.values) + 2*len(y) + 10))
}

// at sets y, which may be the first term, to p(θ). Entries too small to matter become 0,
// since arithmetic near underflow is slow; the defect allows for that.
func (s *series) at(theta float64, y []float64) {
	const negligible = 0x1p-500
	if len(s.c) == 1 {
		copy(y, s.c[0])
		return
	}
	// Horner's rule runs in a spare term, as the caller may still need the others.
	if len(s.spare) < len(s.c) {
		s.spare = append(s.spare, make([]float64, len(y)))
	}
	sum := s.spare[len(s.c)-1]
	copy(sum, s.c[len(s.c)-1])
	for k := len(s.c) - 2; k >= 0; k-- {
		for i, value := range s.c[k][:len(sum)] {
			sum[i] = sum[i]*theta + value
		}
	}
	for i, value := range sum {
		if math.Abs(value) < negligible {
			value = 0
		}
		y[i] = value
	}
}

// A walk follows y′ = My step by step, and keeps what its error depends on.
type walk struct {
	y       []float64
	peak    float64 // the largest norm so far
	defects float64 // of all steps so far, and of the start
}

// errorUntil bounds the distance from the exact solution, at all times up to t, of a walk
// that includes the present series. The difference e obeys e′ = Me + r, with r the defect
// and with a jump wherever the state was rounded. So e(t) = ∫e^{M(t-s)} r(s) ds.
func (s *System) errorUntil(w *walk, t float64) (float64, error) {
	bound, err := s.growthUntil(t)
	if err != nil {
		return 0, err
	}
	bound *= w.defects * inflate
	if !(bound < math.MaxFloat64) {
		return 0, ErrGrows
	}
	return bound, nil
}

// proceed expands the next step of a walk.
func (s *System) proceed(m sparse, w *walk) error {
	w.peak = max(w.peak, norm(w.y))
	if !s.expand(m, w.y, w.peak) {
		return ErrStopped
	}
	w.defects = (w.defects + s.defect) * (1 + 0x1p-51)
	return nil
}
