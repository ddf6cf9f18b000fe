package linear

import (
	"math"
	"math/bits"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A View says which parts of an orbit are kept. Leaving out the slots that start at 0
// saves most of the memory for a large system.
type View struct {
	Slots  []int // may include [System.One]
	Inputs []int // slots of rate 0
}

// An Orbit gives the value of a form f at the time t of any solution:
//
//	f(x(t)) = Σ λⱼ(t)·xⱼ(0) + Σ ∫ gᵢ(s)·(uᵢ(t-s) - uᵢ(0)) ds, for s from 0 to t,
//
// where λ′ = Aᵀλ starts at the weights of f, and gᵢ is λ times the column of the input uᵢ.
// Its columns are the weights λⱼ of a view's slots, and then the responses gᵢ of its inputs.
type Orbit struct {
	system *System
	view   View
	walk

	// straight, unless it is nil, holds each column's value at 0 and its constant rate.
	straight [][2]interval.Interval

	gains  []float64 // by column: turns a bound on the error of λ into one for the column
	steps  []orbitStep
	chords [][]Chord // by level l: the columns of each block of 2ˡ steps
	areas  []float64 // by step, then input: bounds ∫|g| up to the start of that step
	part   []Chord
}

type orbitStep struct {
	c     []float64 // by power, then by column
	error float64   // bounds that of λ, and all rounding in using c
}

const (
	// mostSteps takes some tenths of a second for the smallest system.
	mostSteps = 1 << 18

	// mostStored is the number of floats in 800 MB.
	mostStored = 100 << 20

	// halvings leaves about 4⁻⁸ of a step's area in doubt at each change of sign.
	halvings = 8
)

// NewOrbit returns the orbit of a form. It is computed as far as [Orbit.Extend] asks.
func (s *System) NewOrbit(f Form, view View) *Orbit {
	o := &Orbit{system: s, view: view, part: make([]Chord, len(view.Slots)+len(view.Inputs))}
	if o.straighten(f) {
		return o
	}
	o.y = make([]float64, len(s.rates))
	var radii []float64
	s.terms(f, func(j int, weight interval.Interval) {
		mid, radius := weight.Scale(s.scale[j]).MidRad()
		o.y[j] = mid
		radii = append(radii, radius)
	})
	o.defects = norm(radii)
	for _, j := range view.Slots {
		o.gains = append(o.gains, inflate/s.scale[j])
	}
	for _, j := range view.Inputs {
		// The rounded column is a little off. That counts in full for the error
		// of λ, and for λ itself through the rounding term of each step, which is at least 2⁻⁵².
		_, column := s.adjoint.row(j)
		o.gains = append(o.gains, (norm(column)+s.radii.columns[j]*(1+0x1p52))*inflate/s.scale[j])
	}
	o.areas = make([]float64, len(view.Inputs))
	return o
}

// straighten finds the orbit in closed form if the rate of f holds only constants and
// inputs. That keeps clocks exact.
func (o *Orbit) straighten(f Form) (isStraight bool) {
	s, lines := o.system, map[int][2]interval.Interval{}
	isStraight = true
	s.terms(f, func(i int, weight interval.Interval) {
		lines[i] = [2]interval.Interval{weight, lines[i][1]}
		s.terms(s.rates[i], func(j int, entry interval.Interval) {
			isStraight = isStraight && s.isStill(j)
			lines[j] = [2]interval.Interval{lines[j][0], lines[j][1].Add(weight.Mul(entry))}
		})
	})
	if !isStraight {
		return false
	}
	o.straight = make([][2]interval.Interval, 0, len(o.part))
	for _, j := range o.view.Slots {
		o.straight = append(o.straight, lines[j])
	}
	for _, j := range o.view.Inputs {
		o.straight = append(o.straight, [2]interval.Interval{lines[j][1]})
	}
	s.stored += 4 * len(o.straight)
	return true
}

// Extend makes the orbit known up to the time t.
func (o *Orbit) Extend(t float64) error {
	s := o.system
	if s.stored > mostStored || o.straight == nil && !(t < mostSteps*s.step) {
		return ErrTooLong
	}
	for o.straight == nil && (o.steps == nil || float64(len(o.steps))*s.step < t) {
		if s.stored > mostStored {
			return ErrTooLong
		}
		if err := s.proceed(s.adjoint, &o.walk); err != nil {
			return err
		}
		bound, err := s.errorUntil(&o.walk, float64(len(o.steps)+1)*s.step)
		if err != nil {
			return err
		}
		o.record(bound)
		s.at(1, o.y)
	}
	return nil
}

// record keeps the columns of the present series, whose error is within the bound.
func (o *Orbit) record(bound float64) {
	s, width := o.system, len(o.part)
	c := make([]float64, 0, len(s.c)*width)
	for _, term := range s.c {
		for _, j := range o.view.Slots {
			c = append(c, term[j]/s.scale[j])
		}
		for _, j := range o.view.Inputs {
			sum := 0.0
			rows, values := s.adjoint.row(j)
			for k, i := range rows {
				sum += values[k] * term[i]
			}
			c = append(c, sum/s.scale[j])
		}
	}
	rounding := chordRounding(len(s.c)) + matrix.Roundoff(s.widest+1)
	o.steps = append(o.steps, orbitStep{c, (bound + rounding*s.size + matrix.Underflow) * inflate})
	s.stored += len(c) + 6*width
	s.spend(6 * len(c))

	last := len(o.steps) - 1
	for i := range o.view.Inputs {
		o.areas = append(o.areas, o.areaWithin(last, i, 1))
	}
	o.within(last, 0, 0, 1, o.part)
	for level, index := 0, last; ; level, index = level+1, index/2 {
		if level == len(o.chords) {
			o.chords = append(o.chords, nil)
		}
		o.chords[level] = append(o.chords[level], o.part...)
		if index%2 == 0 {
			return
		}
		for j, left := range o.block(level, index-1) {
			o.part[j] = join(left, o.part[j], 0.5)
		}
	}
}

func (o *Orbit) block(level, index int) []Chord {
	return o.chords[level][index*len(o.part):][:len(o.part)]
}

// within encloses the columns from the first on, over a part of one step.
func (o *Orbit) within(step, first int, a, b float64, chords []Chord) {
	c, doubt := o.steps[step].c, o.steps[step].error
	for j := range chords {
		chords[j] = chordOf(c[first+j:], len(o.part), a, b)
		chords[j].Radius = (chords[j].Radius + doubt*o.gains[first+j]) * inflate
	}
}

// Over encloses the columns from the first on, over the times from a to b, which must be known.
func (o *Orbit) Over(first int, a, b float64, chords []Chord) {
	if o.straight != nil {
		for j, line := range o.straight[first:][:len(chords)] {
			from, fromError := line[0].Add(line[1].Scale(a)).MidRad()
			to, toError := line[0].Add(line[1].Scale(b)).MidRad()
			chords[j] = Chord{from, to, max(fromError, toError)}
		}
		return
	}
	// In units of steps, whose whole and fractional parts are exact.
	a, b = a/o.system.step, b/o.system.step
	for at := a; ; {
		step := min(int(at), len(o.steps)-1)
		end, next := min(b, float64(step+1)), o.part[:len(chords)]
		if at == float64(step) && end == at+1 {
			level := min(bits.TrailingZeros(uint(step)), bits.Len(uint(b-at))-1)
			if at+float64(int(1)<<level) > b { // the difference was rounded up
				level--
			}
			end, next = at+float64(int(1)<<level), o.block(level, step>>level)[first:]
		} else {
			o.within(step, first, at-float64(step), end-float64(step), next)
		}
		if at == a {
			copy(chords, next)
		} else {
			share := (at - a) / (end - a)
			for j := range chords {
				chords[j] = join(chords[j], next[j], share)
			}
		}
		at = end
		if at >= b {
			return
		}
	}
}

// Reach bounds the integral of |gᵢ| from 0 to t, which must be known. That is how far
// input i can move the form, if it strays by at most 1 from its value at the start.
func (o *Orbit) Reach(i int, t float64) float64 {
	if o.straight != nil {
		return interval.MulUp(o.straight[len(o.view.Slots)+i][0].Mag(), t)
	}
	t /= o.system.step
	step := min(int(t), len(o.steps)-1)
	return o.areaWithin(step, i, t-float64(step))
}

// areaWithin is Reach for the part theta of a step.
func (o *Orbit) areaWithin(step, i int, theta float64) float64 {
	j, before := len(o.view.Slots)+i, o.areas[step*len(o.view.Inputs)+i]
	doubt := o.steps[step].error * o.gains[j]
	sum := area(o.steps[step].c[j:], len(o.part), 0, theta, halvings, doubt)
	return interval.AddUp(before, sum*o.system.step*inflate)
}

// Middle returns a time between a and b at which to cut them, so that the parts are cheap to enclose.
func Middle(a, b float64) float64 {
	// The multiple of a power of two that is nearest to the middle, and in the middle half.
	_, exponent := math.Frexp((b - a) / 2)
	unit := math.Ldexp(1, exponent-1)
	return min(max(math.Round((a+b)/2/unit)*unit, a), b)
}
