package ode

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/solver/internal/numeric/comparison"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A defect bounds, for all runs, by how much the approximation misses its equations, in the
// coordinates of the frame. It is enclosed in models at the samples, where its large terms cancel,
// and interpolated as a [sampling] says.
type defect struct {
	atStart   [causes][]float64          // To·(x − y)
	atSamples [samples][causes][]float64 // To·r
	between   []float64                  // what interpolation misses

	errors  []float64 // by variable: of a row of residuals
	scratch []float64
}

func newDefect(s *System) defect {
	d := defect{between: s.newVector(), errors: s.newVector(), scratch: s.newVector()}
	for cause := range causes {
		d.atStart[cause] = s.newVector()
		for j := range samples {
			d.atSamples[j][cause] = s.newVector()
		}
	}
	return d
}

func (s *implicit) measureDefect() {
	for i := range s.N {
		s.samples.Part(i*sampleRows, sampleRows).SetProduct(theSampling().toSamples, s.y.Part(i*stages, stages))
	}
	s.measureStart()
	for j := range samples {
		s.evaluateFluxes(j)
		s.measureSample(j)
	}
	s.measureBetween()

	like := &s.X[0]
	width, projection := len(like.C), min(s.frame.Fast, 1)*s.N*s.N
	s.cost += int64(s.N*sampleRows*(50+2*width) + pieces*samples*(s.products*samples*2+len(s.degree)*10))
	s.cost += int64(samples * (s.products*(like.Pairs()+2*width+100) + len(s.degree)*(3*width+40) + projection*width/8))
}

func (s *implicit) sample(i, row int) *taylor.Model { return &s.samples.Models[i*sampleRows+row] }

func (s *implicit) measureStart() {
	d := &s.defect
	for i := range s.X {
		x, y := &s.X[i], s.sample(i, startValue)
		floats.SubTo(s.residuals.Row(i), x.C, y.C) // project allows for the rounding
		d.errors[i] = x.Err + y.Err
	}
	projected := s.project(d.atStart[inevitable])
	for k := range s.N {
		polynomial, noise := s.magnitudes(projected.Row(k), 0)
		d.atStart[byLength][k] = roundedUp(polynomial)
		d.atStart[inevitable][k] = roundedUp(d.atStart[inevitable][k] + noise)
	}
}

// project returns To times the residuals. It sets errors to what that misses, by its own rounding,
// by one rounding in each residual, and by the errors that the residuals have.
func (s *implicit) project(errors []float64) matrix.Dense {
	d, rounding := &s.defect, matrix.Roundoff(s.N)
	for i := range d.errors {
		d.errors[i] = roundedUp(d.errors[i] + rounding*matrix.Magnitude(s.residuals.Row(i)))
	}
	if s.frame.Fast == 0 {
		copy(errors, d.errors)
		return s.residuals
	}
	comparison.Bound(errors, s.frame.AbsTo, d.errors)
	matrix.Mul(s.projected, s.frame.To, s.residuals)
	return s.projected
}

// evaluateFluxes runs the nominal system on y at a sample.
func (s *implicit) evaluateFluxes(j int) {
	piece := &s.tube.pieces[int((theSampling().times[j]+1)/2*pieces)]
	for i := range s.N {
		s.series.c[i][0] = *s.sample(i, j)
	}
	for op := range s.ops {
		if s.fluxes.needed[s.N+op] {
			s.series.coefficient(op, piece.ranges, s.lines[op], 0)
		}
	}
}

func (s *implicit) flux(index int) *taylor.Model { return &s.series.c[s.fluxes.slots[index]][0] }

// measureSample bounds To·(y′ − S·v). For the constants of the fluxes, and for their errors, it uses
// the weights of the frame. The other coefficients are small enough for the sparse S to come first,
// which is quicker.
func (s *implicit) measureSample(j int) {
	d, frame := &s.defect, &s.frame
	for i := range s.N {
		d.errors[i] = s.setResidual(i, s.sample(i, firstSlope+j))
	}
	bounds := &d.atSamples[j]
	projected := s.project(bounds[inevitable])

	centres, sizes, errors := s.tube.byFlux[0], s.tube.byFlux[1], s.tube.byFlux[2]
	rounding := matrix.Roundoff(len(centres))
	for flux := range centres {
		v := s.flux(flux)
		centres[flux], sizes[flux] = v.C[0], math.Abs(v.C[0])
		errors[flux] = v.Err + rounding*sizes[flux]
	}
	comparison.Bound(d.scratch, frame.size, errors)
	comparison.Bound(d.errors, frame.slack, sizes)
	for k := range s.N {
		row := projected.Row(k)
		centre := math.Abs(row[0] - floats.Dot(frame.weights.Row(k), centres))
		// A remainder that has a sign shifts the constant of its model, by as much as its error.
		shift := min(centre, d.scratch[k])
		polynomial, noise := s.magnitudes(row, 1)
		bounds[byLength][k] = roundedUp(centre - shift + polynomial)
		bounds[inevitable][k] = roundedUp(bounds[inevitable][k] + shift + d.scratch[k] + d.errors[k] + noise)
	}
}

// magnitudes sums a row of coefficients from the first given, apart for the noise symbols. Their defect
// counts as inevitable. Noise in a fast direction dies away at once, and steps that were short enough to
// follow that would keep making more of it.
func (s *implicit) magnitudes(row []float64, first int) (polynomial, noise float64) {
	terms := s.X[0].Terms
	return matrix.Magnitude(row[first:terms]), matrix.Magnitude(row[terms:])
}

// setResidual sets row i of the residuals to y′, less all of its rate but the constant and the error.
// It returns the error of that row.
func (s *implicit) setResidual(i int, slopeInU *taylor.Model) float64 {
	row, perTime := s.residuals.Row(i), 2/s.H
	floats.ScaleTo(row, perTime, slopeInU.C)
	mid, radius := slopeInU.Ball()
	size := perTime * (math.Abs(mid) + radius)
	shares := s.fluxes.shares[i]
	for _, share := range shares {
		v := s.flux(share.flux)
		matrix.AddScaled(row[1:], -share.mid, v.C[1:])
		size += math.Abs(share.mid) * (v.Spread() + v.Blur())
	}
	// The weights have been rounded too, by less than the two terms that Roundoff has to spare.
	return perTime*slopeInU.Err + matrix.Roundoff(len(shares)+1)*size
}

// measureBetween bounds the last term of the interpolation. As y′ is a polynomial of lower degree,
// only the fluxes have such a coefficient.
func (s *implicit) measureBetween() {
	b, largest := s.bounds, s.tube.byFlux[0]
	clear(largest)
	for q := range s.tube.pieces {
		p := &s.tube.pieces[q]
		copy(b.ranges, p.ranges)
		b.expandAlong(p.y, s.lines, samples)
		for flux, slot := range s.fluxes.slots {
			if s.degree[slot] >= samples {
				largest[flux] = max(largest[flux], b.c[slot][samples].magnitude())
			}
		}
	}
	// Each derivative in u is pieces times that in w.
	floats.Scale(roundedUp(theSampling().nodal*math.Pow(pieces, samples)), largest)
	comparison.Bound(s.defect.between, s.frame.size, largest)
}

// An errorBound holds the part of the error that has one cause.
type errorBound struct {
	z     []float64        // bounds |z| at the end
	peaks [spans][]float64 // and on each span

	// The same times |From|.
	atEnd  []float64
	within [spans][]float64

	forcing, sizes []comparison.Size
}

func newErrorBound(s *System) errorBound {
	e := errorBound{z: s.newVector(), atEnd: s.newVector()}
	e.forcing, e.sizes = make([]comparison.Size, s.N), make([]comparison.Size, s.N)
	for span := range spans {
		e.peaks[span], e.within[span] = s.newVector(), s.newVector()
	}
	return e
}

// boundErrors solves the comparison system for each cause. It is linear, so the parts add up.
func (s *implicit) boundErrors() bool {
	for cause := range s.errors {
		e := &s.errors[cause]
		copy(e.z, s.defect.atStart[cause])
		for span := range spans {
			for k := range e.forcing {
				e.forcing[k] = s.forcing(cause, span, k)
			}
			work, ok := s.tube.pieces[span/spansPerPiece].system.Cross(e.z, e.forcing, e.sizes)
			s.cost += int64(2*work + 50*s.N)
			if !ok {
				return false
			}
			for k, size := range e.sizes {
				e.peaks[span][k] = size.Peak
			}
			comparison.Bound(e.within[span], s.frame.AbsFrom, e.peaks[span])
		}
		comparison.Bound(e.atEnd, s.frame.AbsFrom, e.z)
	}
	return true
}

// forcing bounds what drives coordinate k on a span.
func (s *implicit) forcing(cause, span, k int) comparison.Size {
	table := theSampling()
	var largest, peak, area float64
	for j := range samples {
		r := s.defect.atSamples[j][cause][k]
		largest = max(largest, r)
		peak += table.peaks[span][j] * r
		area += table.areas[span][j] * r
	}
	steady := s.tube.pieces[span/spansPerPiece].forcing[cause][k]
	if cause == byLength {
		steady += s.defect.between[k]
	}
	return comparison.Size{
		Peak:     roundedUp(min(peak, table.lebesgue[span]*largest) + steady),
		Integral: roundedUp(s.H / 2 * (area + spanLength*steady)),
	}
}
