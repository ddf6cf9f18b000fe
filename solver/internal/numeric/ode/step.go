package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A Step encloses every solution from a set, for all times from 0 to H, by a
// polynomial in time. Its last coefficient is Lagrange's remainder.
type Step struct {
	H float64

	start  []interval.Interval
	around []interval.Interval // holds the solutions throughout
	c      [][]taylor.Model    // by variable
	balls  [][]ball            // hold the same coefficients

	scratch []taylor.Model
}

// Box encloses the states at the times from a to b.
func (s *Step) Box(a, b float64, box []interval.Interval) {
	for i := range s.start {
		box[i] = s.start[i].Add(increment(s.balls[i], a, b)).Intersect(s.around[i])
	}
}

// increment encloses Σ c[k]·tᵏ over k ≥ 1 and 0 ≤ a ≤ t ≤ b. It expands the midpoints
// to first order about the middle time, and bounds the rest by magnitudes at b.
func increment(c []ball, a, b float64) interval.Interval {
	if len(c) == 1 || b == 0 {
		return interval.Point(0)
	}
	t, reach := interval.Interval{Lo: a, Hi: b}.MidRad()
	var value, slope, size, size1, size2, blur, blur1 float64
	for k := len(c) - 1; k >= 0; k-- {
		x := c[k]
		if k == 0 {
			x = ball{}
		}
		slope, value = slope*t+value, value*t+x.mid
		size2, size1, size = size2*b+size1, size1*b+size, size*b+math.Abs(x.mid)
		blur1, blur = blur1*b+blur, blur*b+x.radius
	}
	rounding := taylor.Unit * float64(4*len(c))
	result := interval.Around(value, (reach*(math.Abs(slope)+rounding*size1+reach*size2)+blur+rounding*size)*taylor.Inflate+taylor.Floor)
	// A variable that keeps its direction stays on one side of its start, exactly.
	if a == 0 && math.Abs(slope) > (2*reach*size2+blur1+rounding*size1)*taylor.Inflate+taylor.Floor {
		if slope > 0 {
			result.Lo = max(result.Lo, 0)
		} else {
			result.Hi = min(result.Hi, 0)
		}
	}
	return result
}

// At sets x to the states at the time t.
func (s *Step) At(t float64, x []taylor.Model) {
	for i, c := range s.c {
		m, power := &x[i], 1.0
		m.Clear()
		for k := 1; k < len(c); k++ {
			power *= t
			m.AddScaled(&c[k], power, power*taylor.Unit*float64(k)+taylor.Floor)
		}
		m.Seal() // the small terms first, so that the large one is rounded only once
		m.AddScaled(&c[0], 1, 0)
		m.Seal()
	}
}

// Eval sets x to the states at a time that may differ from run to run, and that for
// each run lies in the step. The time may have more parameters than the set.
func (s *Step) Eval(t *taylor.Model, x []taylor.Model) {
	if len(s.scratch) == 0 || !s.scratch[0].Fits(t) {
		s.scratch = t.New(3, len(t.Noise()))
	}
	for i, c := range s.c {
		total, next, coefficient := &s.scratch[0], &s.scratch[1], &s.scratch[2]
		for k := len(c) - 1; k >= 0; k-- {
			if k == 0 {
				next = &x[i]
			}
			if next.Clear(); k < len(c)-1 {
				next.AddProduct(total, t, 1)
			}
			if c[k].Space == t.Space {
				next.AddScaled(&c[k], 1, 0)
			} else {
				coefficient.Convert(&c[k])
				next.AddScaled(coefficient, 1, 0)
			}
			next.Seal()
			total, next = next, total
		}
	}
}
