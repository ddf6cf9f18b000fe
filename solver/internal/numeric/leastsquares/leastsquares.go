// Package leastsquares moves a point towards satisfying some constraints, by the method of
// Levenberg and Marquardt. It works in floating point and proves nothing.
package leastsquares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/dreach-go/dreach/internal/interval"
)

// A Problem asks for a point within Bounds at which each value is in Allowed.
type Problem struct {
	Bounds  []interval.Interval // by variable
	Scale   []float64           // by variable: a typical distance to move
	Allowed []interval.Interval // by value

	// Values writes the values at z, or fails. Derivatives are taken by changing one
	// variable at a time, from the last to the first.
	Values func(z, values []float64) bool

	// Weights, unless it is nil, receives the factor by which the excess of each value counted.
	Weights []float64

	// Spend is told of the work in between, in nanoseconds, and may ask to stop.
	Spend func(cost int64) bool
}

// Excess returns how far x lies above allowed, or below it as a negative number.
func Excess(x float64, allowed interval.Interval) float64 {
	if math.IsNaN(x) {
		return math.Inf(1)
	}
	return x - allowed.Clamp(x)
}

type solver struct {
	Problem
	values, weights []float64
	rows            [][]float64 // the weighted derivatives of each value, per unit of scale
}

// Solve changes z to the best point that it finds, and returns the largest excess there.
func (p Problem) Solve(z []float64, target float64, iterations int) float64 {
	s := &solver{Problem: p, values: make([]float64, len(p.Allowed))}
	if !p.Values(z, s.values) {
		return math.Inf(1)
	}
	at, trial, values := slices.Clone(z), make([]float64, len(z)), slices.Clone(s.values)
	best, damping, stalls := s.worst(), 1e-6, 0
	for ; iterations > 0 && best > target && len(z) > 0 && stalls < 4 && s.differentiate(at); iterations-- {
		before, after := s.merit(s.values), math.Inf(1)
		for ; damping < 1e4; damping *= 10 {
			for j, d := range s.step(at, damping) {
				trial[j] = p.Bounds[j].Clamp(at[j] + d*p.Scale[j])
			}
			if p.Values(trial, values) {
				if after = s.merit(values); after < before {
					break
				}
			}
		}
		if !(after < before) {
			break
		}
		if stalls++; after < 0.8*before {
			stalls = 0
		}
		copy(at, trial)
		copy(s.values, values)
		if damping = max(damping/30, 1e-13); s.worst() < best {
			best = s.worst()
			copy(z, at)
		}
	}
	return best
}

func (s *solver) worst() (worst float64) {
	for i, x := range s.values {
		worst = max(worst, math.Abs(Excess(x, s.Allowed[i])))
	}
	return worst
}

func (s *solver) merit(values []float64) (sum float64) {
	for i, x := range values {
		e := s.weights[i] * Excess(x, s.Allowed[i])
		sum += e * e
	}
	return sum
}

// differentiate also fixes the weights, the first time, so that no steep row drowns the rest.
func (s *solver) differentiate(z []float64) bool {
	if s.rows == nil {
		block := make([]float64, len(z)*len(s.values))
		s.rows = slices.Collect(slices.Chunk(block, len(z)))
	}
	moved := make([]float64, len(s.values))
	for j, old := range slices.Backward(z) {
		h := 1e-8 * (math.Abs(old) + s.Scale[j]/10)
		if old+h > s.Bounds[j].Hi {
			h = -h
		}
		z[j] += h
		ok := s.Values(z, moved)
		h, z[j] = z[j]-old, old
		for i, row := range s.rows {
			if row[j] = (moved[i] - s.values[i]) / h * s.Scale[j]; !ok || !(math.Abs(row[j]) < 1e100) {
				row[j] = 0
			}
		}
	}
	if s.weights == nil {
		for _, row := range s.rows {
			s.weights = append(s.weights, 1/max(floats.Norm(row, 2), 1e-3))
		}
		copy(s.Weights, s.weights)
	}
	for i, row := range s.rows {
		floats.Scale(s.weights[i], row)
	}
	return s.Spend(int64(10 * len(z) * len(s.rows)))
}

// boundWeight makes a bound count for much more than a constraint.
const boundWeight = 1e3

// model returns the damped merit of the linearised problem at the step d. Unless
// hessian is nil, it adds the derivatives of half of that to hessian and gradient.
func (s *solver) model(z, d []float64, damping float64, hessian, gradient []float64) float64 {
	n, total := len(z), 0.0
	for i, row := range s.rows {
		e := s.weights[i] * Excess(s.values[i]+floats.Dot(row, d)/s.weights[i], s.Allowed[i])
		if total += e * e; hessian == nil || e == 0 && s.Allowed[i].Width() > 1e-12 {
			continue
		}
		floats.AddScaled(gradient, e, row)
		for j, x := range row {
			if x != 0 {
				floats.AddScaled(hessian[j*n+j:(j+1)*n], x, row[j:])
			}
		}
	}
	for j := range z {
		e := Excess(z[j]+d[j]*s.Scale[j], s.Bounds[j]) / s.Scale[j]
		if total += boundWeight*e*e + damping*d[j]*d[j]; hessian != nil {
			gradient[j] += boundWeight*e + damping*d[j]
			if hessian[j*n+j] += damping; e != 0 {
				hessian[j*n+j] += boundWeight
			}
		}
	}
	return total
}

// step minimises the model, which is convex and piecewise quadratic, by Newton's method.
func (s *solver) step(z []float64, damping float64) []float64 {
	n := len(z)
	d, next, hessian, gradient := make([]float64, n), make([]float64, n), make([]float64, n*n), make([]float64, n)
	for range 12 {
		clear(hessian)
		clear(gradient)
		before := s.model(z, d, damping, hessian, gradient)
		var lapack gonum.Implementation
		if !s.Spend(int64(n*n*n/3+6*n*len(s.rows)+500)) || !lapack.Dpotrf(blas.Upper, n, hessian, n) {
			break
		}
		lapack.Dpotrs(blas.Upper, n, 1, hessian, n, gradient, 1)
		after := math.Inf(1)
		for length := 1.0; length > 1e-4 && !(after < before); length /= 3 {
			after = s.model(z, floats.AddScaledTo(next, d, -length, gradient), damping, nil, nil)
		}
		if !(after < before) {
			break
		}
		if copy(d, next); after > 0.999*before {
			break
		}
	}
	return d
}
