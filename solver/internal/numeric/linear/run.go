package linear

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Run encloses the solution from one state, a step at a time. While a step is open,
// between Next and Advance, its system may be used for nothing else.
type Run struct {
	system *System
	walk
	time  float64 // bounds the time so far from above
	error float64
	terms []float64
}

// NewRun starts from any state in a box, which should be thin.
func (s *System) NewRun(start []interval.Interval) *Run {
	r := &Run{system: s, walk: walk{y: make([]float64, len(s.rates))}}
	radii := make([]float64, len(s.rates))
	for i := range r.y {
		x := interval.Point(1)
		if i < s.One() {
			x = start[i]
		}
		r.y[i], radii[i] = x.Div(interval.Point(s.scale[i])).MidRad()
	}
	r.defects = norm(radii)
	r.error = r.defects
	return r
}

// Set changes a variable whose rate is 0, such as an input. It must have started at a point.
func (r *Run) Set(slot int, value float64) {
	// No step disturbs such a slot, so its error is that of one division. The old error
	// goes and the new one comes, and both count as jumps.
	scaled := value / r.system.scale[slot]
	jump := (math.Abs(r.y[slot])+math.Abs(scaled))*matrix.Roundoff(1) + matrix.Underflow
	r.y[slot] = scaled
	r.defects = interval.AddUp(r.defects, jump)
	r.error = interval.AddUp(r.error, jump)
}

// Next opens a step, of the length [System.Step].
func (r *Run) Next() (err error) {
	s := r.system
	if err := s.proceed(s.forward, &r.walk); err != nil {
		return err
	}
	r.error, err = s.errorUntil(&r.walk, interval.AddUp(r.time, s.step))
	return err
}

// series returns the terms of a variable in the open step, and a bound on its error, both scaled.
func (r *Run) series(slot int) (terms []float64, doubt float64) {
	r.terms = r.terms[:0]
	size := 0.0
	for _, term := range r.system.c {
		r.terms = append(r.terms, term[slot])
		size += math.Abs(term[slot])
	}
	return r.terms, (r.error + chordRounding(len(r.terms))*size) * inflate
}

// Between encloses a variable at the times from a to b of the open step.
func (r *Run) Between(slot int, a, b float64) interval.Interval {
	terms, doubt := r.series(slot)
	chord := chordOf(terms, 1, a/r.system.step, b/r.system.step)
	values := interval.Point(chord.From).Hull(interval.Point(chord.To))
	return values.Add(interval.Around(0, (chord.Radius+doubt)*inflate)).Scale(r.system.scale[slot])
}

// Advance closes the step at some time within a thin interval.
func (r *Run) Advance(t interval.Interval) {
	s := r.system
	theta := t.Div(interval.Point(s.step))
	// ‖p′‖ ≤ Σk‖cₖ‖ bounds what the doubt about the time amounts to.
	jump := interval.AddUp(theta.Hi, -theta.Lo) * float64(len(s.c)) * s.size * inflate
	s.at(theta.Lo, r.y)
	r.defects = interval.AddUp(r.defects, jump)
	r.error = interval.AddUp(r.error, jump)
	r.time = interval.AddUp(r.time, t.Hi)
}

// Now encloses a variable between steps.
func (r *Run) Now(slot int) interval.Interval {
	return interval.Around(r.y[slot], r.error).Scale(r.system.scale[slot])
}
