package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/comparison"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A tube is a guess of how far the solutions stay from the approximation, with the linear system
// that their error obeys as long as they do.
type tube struct {
	pieces [pieces]piece
	radius []float64
	leak   []float64 // bounds e − From·z

	errors [spans][]float64 // the bounds on |e| that follow
	needed []float64        // the largest of those, for the next guess

	isExact  bool   // the true system is the nominal one throughout
	roughest []line // with the largest radius that they need on any piece

	leastDeviation []float64 // by flux: what the states at the start cause
	inputRadius    []float64 // by variable

	gradient          []ball
	slopes, spreads   matrix.Dense // the gradients of the fluxes times From, as midpoints and radii
	mid, rad          matrix.Dense
	scratch, scratch2 []float64
	byFlux            [3][]float64
}

// A piece holds what is known on one part of the step.
type piece struct {
	y          [][stages]ball      // by variable: the coefficients of the powers of w
	reach      []interval.Interval // of y
	box        []interval.Interval // of the tube
	ranges     []interval.Interval // of the slots on the box, nominal or true
	ratesSoFar []interval.Interval // the hull of the rates up to its end

	system  comparison.System
	forcing [causes][]float64 // what drives z besides the defect
}

func newTube(s *System) tube {
	f := s.fluxes()
	t := tube{
		radius: s.newVector(), leak: s.newVector(), needed: s.newVector(), inputRadius: s.newVector(),
		scratch: s.newVector(), scratch2: s.newVector(), roughest: make([]line, len(s.ops)),
		leastDeviation: make([]float64, len(f.slots)), gradient: make([]ball, len(f.variables)),
	}
	for q := range t.pieces {
		t.pieces[q] = piece{
			y: make([][stages]ball, s.N), reach: s.newBox(), box: s.newBox(), ratesSoFar: s.newBox(),
			ranges: make([]interval.Interval, len(s.degree)), forcing: [causes][]float64{s.newVector(), s.newVector()},
		}
	}
	for span := range t.errors {
		t.errors[span] = s.newVector()
	}
	for k := range t.byFlux {
		t.byFlux[k] = make([]float64, len(f.slots))
	}
	return t
}

// hull returns a box that holds the whole tube.
func (t *tube) hull() []interval.Interval {
	box := t.pieces[0].reach // which has served
	for i := range box {
		for q := range t.pieces {
			box[i] = box[i].Hull(t.pieces[q].box[i])
		}
	}
	return box
}

// leastRadius is the radius of the tube for a step that is next to nothing long.
func (s *implicit) leastRadius(i int) float64 {
	const allowances = 8 // for the errors within the step, which are larger than those at its end
	return allowances*s.allowed(i) + s.X[i].Blur()/4 + 2*s.tube.needed[i]
}

// chooseLines picks the nominal system, from the states at the start. It fails at a pole.
func (s *implicit) chooseLines() bool {
	t := &s.tube
	box := t.pieces[0].box
	for i, x := range s.Now {
		box[i] = x
		if s.degree[i] > 0 {
			box[i] = x.Hull(s.X[i].Range()).Add(interval.Around(0, 2*s.leastRadius(i)))
		}
	}
	for _, input := range s.Inputs {
		t.inputRadius[input.Slot] = input.Range.Sub(s.X[input.Slot].Range()).Mag()
		box[input.Slot] = box[input.Slot].Hull(input.Range)
	}
	s.bounds.relax(box)
	copy(s.lines, s.bounds.lines)
	worst := s.bounds.deviate(s.lines, t.inputRadius, t.scratch)
	for flux, slot := range s.fluxes.slots {
		t.leastDeviation[flux] = s.bounds.deviation[slot]
	}
	s.cost += int64(60 * len(s.degree))
	return worst < math.Inf(1)
}

// cutIntoPieces expands y about the middle of each piece, and reports whether it is finite.
func (s *implicit) cutIntoPieces() bool {
	for i := range s.N {
		s.local.SetProduct(theSampling().toPieces, s.y.Part(i*stages, stages))
		for q := range s.tube.pieces {
			p := &s.tube.pieces[q]
			c := &p.y[i]
			*c = [stages]ball{}
			for k := range min(s.degree[i]+1, stages) {
				c[k].mid, c[k].radius = s.local.Models[q*stages+k].Ball()
			}
			p.reach[i] = s.local.Models[q*stages].Range().Add(increment(c[:], -1, 0).Hull(increment(c[:], 0, 1)))
			if !p.reach[i].IsBounded() || p.reach[i].IsEmpty() {
				return false
			}
			s.tolerance.note(i, math.Abs(c[0].mid))
		}
	}
	s.tolerance.fit(s.Now)
	s.cost += int64(s.N * pieces * stages * (50 + 2*len(s.X[0].C)))
	return true
}

const (
	// mostTubes is how often the guess may be widened for one length of step.
	mostTubes = 4

	// freeRadius is the share of a piece's own extent by which a wider tube costs next to nothing.
	freeRadius = 1.0 / 32
)

func (s *implicit) guessTube() {
	t := &s.tube
	for i := range t.radius {
		extent := math.Inf(1)
		for q := range t.pieces {
			extent = min(extent, t.pieces[q].reach[i].Width(), t.pieces[q].reach[i].Mig())
		}
		t.radius[i] = s.leastRadius(i) + freeRadius*extent
	}
}

// fitsTube reports whether the errors are strictly within the guess, and else widens that.
func (s *implicit) fitsTube() bool {
	t, fits := &s.tube, true
	for i := range t.radius {
		t.scratch[i] = 0
		for span := range spans {
			bound := roundedUp(s.errors[byLength].within[span][i] + s.errors[inevitable].within[span][i] + t.leak[i])
			t.errors[span][i] = bound
			t.scratch[i] = max(t.scratch[i], bound)
		}
		fits = fits && t.scratch[i] < t.radius[i]
	}
	if fits {
		copy(t.needed, t.scratch)
		return true
	}
	for i, needed := range t.scratch {
		t.radius[i] = max(t.radius[i], 2*needed)
	}
	return false
}

// mostGrowth bounds, in e-foldings, how much the comparison system may grow over a step. It knows no
// signs, so it takes a rotation for growth, and would inflate all that a long step loses.
const mostGrowth = 1.5

// What inputs add is no small error, but the very spread of the set, and it is inflated by about half of
// that growth. So with inputs, the growth may be this times the root of the relative accuracy.
const growthWithInputs = 15

func (s *implicit) allowedGrowth() float64 {
	if s.Inputs == nil || s.tolerance.Relative == 0 {
		return mostGrowth
	}
	return min(mostGrowth, growthWithInputs*math.Sqrt(s.tolerance.Relative))
}

// linearize finds the linear system of each piece, or else a factor by which to shorten the step.
func (s *implicit) linearize() (factor float64, ok bool) {
	t := &s.tube
	s.frame.Leak(t.leak, t.radius)
	t.isExact = true
	copy(t.roughest, s.lines)
	for q := range t.pieces {
		if factor, ok := s.enclosePiece(q); !ok {
			return factor, false
		}
	}
	for q := range t.pieces {
		p := &t.pieces[q]
		if !s.compare(p) {
			return cutAfterDivergence, false
		}
		// One piece stands for all, as the test is only a guide to the length.
		if q == 1 && !p.system.GrowsSlowerThan(s.allowedGrowth()/s.H) {
			return cutAfterFeedback, false
		}
	}
	return 1, true
}

// enclosePiece encloses the slots on a piece of the tube, and bounds what the true rates add there.
func (s *implicit) enclosePiece(q int) (factor float64, ok bool) {
	t, b := &s.tube, s.bounds
	p := &t.pieces[q]
	for i, x := range p.reach {
		p.box[i] = x.Add(interval.Around(0, t.radius[i]))
		if s.degree[i] == 0 { // where x − y is just the error of its model
			p.box[i] = x.Hull(s.X[i].Range())
		}
	}
	for _, input := range s.Inputs {
		p.box[input.Slot] = p.box[input.Slot].Hull(input.Range)
	}
	isExact, isSmooth := b.widen(p.box, s.lines)
	s.cost += int64(60 * len(s.degree))
	if !isSmooth {
		return max(float64(q)/pieces, cutAfterDivergence), false
	}
	clear(p.forcing[byLength])
	clear(p.forcing[inevitable])
	if !isExact || s.Inputs != nil {
		t.isExact = false
		b.nominal(p.box, b.lines, true)
		if s.addDeviation(p) && q > 0 {
			return float64(q) / pieces, false
		}
	}
	copy(p.ranges, b.ranges)
	for i, slot := range s.rate {
		p.ratesSoFar[i] = p.ranges[slot]
		if q > 0 {
			p.ratesSoFar[i] = p.ratesSoFar[i].Hull(t.pieces[q-1].ratesSoFar[i])
		}
	}
	return 1, true
}

// addDeviation bounds To·d on a piece. It reports whether that meets a new kink which a step of this
// length cannot afford.
func (s *implicit) addDeviation(p *piece) (meetsKink bool) {
	t, b := &s.tube, s.bounds
	for j, l := range b.lines {
		t.roughest[j].radius = max(t.roughest[j].radius, l.radius)
	}
	b.deviate(b.lines, t.inputRadius, t.scratch)
	avoidable, anyway := t.byFlux[0], t.byFlux[1]
	isNew := false
	for flux, slot := range s.fluxes.slots {
		anyway[flux] = min(b.deviation[slot], 2*t.leastDeviation[flux])
		avoidable[flux] = interval.AddUp(b.deviation[slot], -anyway[flux])
		isNew = isNew || anyway[flux] == 0 && avoidable[flux] > 0
	}
	comparison.Bound(p.forcing[byLength], s.frame.size, avoidable)
	comparison.Bound(p.forcing[inevitable], s.frame.size, anyway)
	for i, drift := range t.scratch {
		meetsKink = meetsKink || isNew && s.H*drift > passingError*s.allowed(i)
	}
	return meetsKink && s.Inputs == nil
}

// compare sets the comparison system of a piece. With G for the gradients of the fluxes, J = S·G,
// and since e = From·z + leak,
//
//	To·J·e = weights·G·From·z + (To·S)·G·leak + (To·S − weights)·G·From·z.
//
// The first term is the system. The others are tiny, and are bounded with |From·z| ≤ radius + leak.
func (s *implicit) compare(p *piece) bool {
	t, f, frame := &s.tube, s.fluxes, &s.frame
	s.bounds.differentiate(p.ranges, s.lines, t.gradient)
	n, m := s.N, len(f.slots)
	t.slopes.Reset(m, n)
	t.spreads.Reset(m, n)
	// This covers the rounding in both products, which are sums of at most n and m terms.
	rounding := matrix.Roundoff(n) + matrix.Roundoff(m)
	byLeak, byRadius := t.byFlux[0], t.byFlux[1]
	for flux, slot := range f.slots {
		byLeak[flux], byRadius[flux] = 0, 0
		first, last := f.entriesOf(slot)
		for entry := first; entry < last; entry++ {
			g, i := t.gradient[entry], int(f.variables[entry])
			spread := roundedUp((g.radius + rounding*math.Abs(g.mid)) * (1 + rounding))
			matrix.AddScaled(t.slopes.Row(flux), g.mid, frame.From.Row(i))
			matrix.AddScaled(t.spreads.Row(flux), spread, frame.AbsFrom.Row(i))
			byLeak[flux] += g.magnitude() * t.leak[i]
			byRadius[flux] += g.magnitude() * (t.radius[i] + t.leak[i])
		}
	}
	t.mid.Reset(n, n)
	t.rad.Reset(n, n)
	matrix.MulAdd(t.mid, frame.weights, t.slopes)
	matrix.MulAdd(t.rad, frame.size, t.spreads)

	comparison.Bound(t.scratch, frame.size, byLeak)
	comparison.Bound(t.scratch2, frame.slack, byRadius)
	for k := range n {
		p.forcing[inevitable][k] = roundedUp(p.forcing[inevitable][k] + t.scratch[k] + t.scratch2[k])
	}
	s.cost += int64(n*n*m/4 + n*len(f.variables) + 3*n*(n+m) + 15*len(f.links) + 150*n)
	return p.system.Set(t.mid, t.rad, s.H/spans)
}
