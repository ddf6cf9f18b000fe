package simulate

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// series is the explicit method.
type series struct {
	jet      *ode.Jet
	scales   *scales
	limiting int // the variable whose last term is the largest
}

const (
	// The cheapest order is about half the logarithm of the tolerance.
	order           = 16
	seriesTolerance = 3e-15

	// The series sees only the start of a step, where a variable may happen to pass through 0.
	seriesShareOfPeak = 0.05

	// The last three terms are looked at, since symmetry can make any one vanish. At the step that suits the
	// tolerance, each term is about this many times the next.
	termRatio = 16

	// Steps are stable up to this many times the fastest time constant. Accuracy alone would allow under 2.
	stableSteps = 7.0
)

// expand returns the longest step, up to limit, that is accurate, and whether the series exists at x.
func (s *series) expand(x []float64, limit float64) (h float64, exists bool) {
	s.jet.Expand(x, order)
	var worst [3]float64 // by distance from the last term
	for i, value := range x {
		c := s.jet.Series(i, order)
		if math.IsNaN(c[len(c)-1]) {
			return 0, false
		}
		if len(c) <= order+1-len(worst) {
			continue
		}
		weight := 1 / s.scales.of(i, value, seriesShareOfPeak)
		for k := order + 1 - len(worst); k < len(c); k++ {
			size := math.Abs(c[k]) * weight
			if k == order && size > worst[0] {
				s.limiting = i
			}
			worst[order-k] = max(worst[order-k], size)
		}
	}
	h = limit
	allowed := seriesTolerance
	for distance, size := range worst {
		if !(size < math.MaxFloat64) {
			return 0, false
		}
		k := float64(order - distance)
		if size*math.Pow(h, k) > allowed {
			h = math.Pow(allowed/size, 1/k)
		}
		allowed *= termRatio
	}
	return h, true
}

// isStiff reports whether stability has limited the step to h. The last terms are then those of the fastest
// mode, (λh)ᵏ/k! times a rounding error, so that their ratio gives λh.
func (s *series) isStiff(h float64) bool {
	c := s.jet.Series(s.limiting, order)
	if len(c) <= order {
		return false
	}
	// Pairs of terms make the ratio steady when the mode oscillates.
	last := math.Abs(c[order])*h + math.Abs(c[order-1])
	earlier := math.Abs(c[order-2])*h + math.Abs(c[order-3])
	return (order-1)*h*math.Sqrt(last/earlier) > stableSteps/2
}

func (s *series) at(t float64, x []float64) {
	for i := range x {
		x[i] = polynomial(s.jet.Series(i, order), t)
	}
}

func polynomial(c []float64, t float64) float64 {
	value := 0.0
	for k := len(c) - 1; k >= 0; k-- {
		value = value*t + c[k]
	}
	return value
}

// untilSwitch shortens a step so that it ends just past the first change of sign of a switch.
func (s *series) untilSwitch(h float64) float64 {
	for k := range s.jet.Switches() {
		c := s.jet.SwitchSeries(k, order)
		value := func(t float64) float64 { return polynomial(c, t) }
		for i := 1; i <= order; i++ { // as many samples as the polynomial can have roots
			before, after := h*float64(i-1)/order, h*float64(i)/order
			if hasSwitched(c[0], value(after)) {
				h = min(h, pastSwitch(value, c[0], before, after))
				break
			}
		}
	}
	return h
}
