package linear

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
)

const (
	// sweeps bounds the balancing. Pairs such as a position and its speed settle in one
	// sweep; a long cascade never does, and its scales should not drift far apart.
	sweeps = 8

	// worthwhile is by how much balancing must shrink the entries, since it also spoils
	// whatever dominance the diagonal had.
	worthwhile = 0.7

	// longestHorizon, in units of the fastest rate, stands in for a flow that has no end.
	longestHorizon = 1e5
)

// A coupling is an entry of A off the diagonal.
type coupling struct {
	to, from int
	size     float64
}

// balance returns scales under which A has a small norm and grows little. They are only
// a guess; any positive ones give sound bounds.
func balance(s *System, horizon float64) []float64 {
	n := len(s.rates)
	isRead, fastest := make([]bool, n), 0.0
	for _, rate := range s.rates {
		s.terms(rate, func(j int, _ interval.Interval) { isRead[j] = true })
	}
	var inner, outer []coupling
	for i, rate := range s.rates {
		s.terms(rate, func(j int, weight interval.Interval) {
			c := coupling{i, j, weight.Mag()}
			switch {
			case i == j:
				fastest = max(fastest, c.size)
			case isRead[i] && !s.isStill(j):
				inner = append(inner, c)
			default:
				outer = append(outer, c)
			}
		})
	}
	scale := osborne(n, inner)
	for _, c := range inner {
		fastest = max(fastest, c.size*scale[c.from]/scale[c.to])
	}
	// Constants, and variables that no rate reads, are on no cycle, so their couplings can
	// be made as weak as one likes. At 1/horizon they add only a constant factor to the growth.
	weak := max(1/horizon, fastest/longestHorizon)
	if !(weak > 0 && weak < math.MaxFloat64) {
		weak = 1
	}
	pull := make([]float64, n)
	for _, c := range outer {
		if isRead[c.to] {
			pull[c.from] += c.size / scale[c.to]
		}
	}
	for j := range pull {
		if pull[j] > 0 {
			scale[j] = weak / pull[j]
		}
	}
	clear(pull)
	for _, c := range outer {
		if !isRead[c.to] {
			pull[c.to] += c.size * scale[c.from]
		}
	}
	for i := range pull {
		if pull[i] > 0 {
			scale[i] = pull[i] / weak
		}
		// Within these, no product with a scale overflows or underflows where the value does not.
		scale[i] = interval.Interval{Lo: 0x1p-100, Hi: 0x1p100}.Clamp(scale[i])
	}
	return scale
}

// osborne makes the norm of each row equal to that of its column (Osborne, "On
// pre-conditioning of matrices", 1960).
func osborne(n int, couplings []coupling) []float64 {
	scale, ones := make([]float64, n), make([]float64, n)
	for i := range scale {
		scale[i], ones[i] = 1, 1
	}
	touching := make([][]int32, n)
	for k, c := range couplings {
		touching[c.to] = append(touching[c.to], int32(k))
		touching[c.from] = append(touching[c.from], int32(k))
	}
	square := func(c coupling, scale []float64) float64 {
		size := c.size * scale[c.from] / scale[c.to]
		return size * size
	}
	for range sweeps {
		for i := range scale {
			var row, column float64
			for _, k := range touching[i] {
				if c := couplings[k]; c.to == i {
					row += square(c, scale)
				} else {
					column += square(c, scale)
				}
			}
			if ratio := row / column; ratio > 0 && ratio < math.MaxFloat64 {
				scale[i] *= math.Sqrt(math.Sqrt(ratio))
			}
		}
	}
	var before, after float64
	for _, c := range couplings {
		before += square(c, ones)
		after += square(c, scale)
	}
	if after < worthwhile*before {
		return scale
	}
	return ones
}
