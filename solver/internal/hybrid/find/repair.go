package find

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/leastsquares"
)

// A shot replays the path with other durations and choices. It remembers the last
// replay, and starts at the first leg that differs.
type shot struct {
	*Finder
	firstVariable, firstValue []int // by leg, and then the totals
	z, values                 []float64
	valid                     int // legs
	pieces                    int // of each signal that are unknowns
}

// mostUnknowns bounds a repair, which then changes only the end of a long path.
const mostUnknowns = 120

// mostPieces bounds those of one signal in a repair.
const mostPieces = 32

// repair changes the path so that its constraints hold, as far as it can, and returns
// the excess that is left. Signals get more pieces in rarer trials.
func (f *Finder) repair() float64 {
	inputs := 0
	for _, l := range f.path {
		inputs += len(l.inputs())
	}
	pieces := 0
	if inputs > 0 {
		pieces = min(4<<f.rarity(), mostPieces, 1+mostUnknowns/(2*inputs))
	}
	free := len(f.path)
	for count := 0; free > 0 && count < mostUnknowns; free-- {
		count += 1 + len(f.path[free-1].exit.Choices) + pieces*len(f.path[free-1].inputs())
	}
	s, problem, z := f.newShot(free, pieces)
	f.w.Count("repairs", 1)
	excess := problem.Solve(z, tolerance/20, 40)
	if !s.replay(z, nil) {
		return math.Inf(1)
	}
	if free > 0 {
		excess = max(excess, f.path[free-1].excess)
	}
	f.path[len(f.path)-1].excess = excess
	return excess
}

// newShot returns a shot for the legs from the first free one on, with its problem and the present
// values of its unknowns. Those of a leg are its duration, that many pieces of each signal, and its choices.
func (f *Finder) newShot(free, pieces int) (s *shot, problem leastsquares.Problem, z []float64) {
	s = &shot{Finder: f, pieces: pieces, valid: free}
	problem = leastsquares.Problem{Values: s.replay, Spend: f.w.Spend}
	unknown := func(x float64, bounds interval.Interval, scale float64) {
		z = append(z, x)
		problem.Bounds = append(problem.Bounds, bounds)
		problem.Scale = append(problem.Scale, max(scale, 1e-9))
	}
	for k, l := range f.path {
		s.firstVariable, s.firstValue = append(s.firstVariable, len(z)), append(s.firstValue, len(problem.Allowed))
		if k < free {
			continue
		}
		if l.move.System != nil {
			limits := l.move.Ends[0].Intersect(interval.Interval{Lo: 0, Hi: math.Inf(1)}).Hull(interval.Point(l.duration))
			unknown(l.duration, limits, max(l.duration, l.horizon/4, min(limits.Hi, 1)/100))
			problem.Allowed = append(problem.Allowed, interval.Interval{Lo: math.Inf(-1), Hi: 0})
		}
		for j, value := range l.samples(pieces) {
			bounds := l.inputs()[j/pieces].Inner.Hull(interval.Point(value))
			unknown(value, bounds, bounds.Width())
		}
		choices := l.choices()
		for i, bounds := range f.choiceRanges(l.exit, nil)[len(l.end)-len(choices):] {
			if l.exit.Choices[i].Whole {
				bounds = interval.Point(choices[i])
			}
			unknown(choices[i], bounds, min(bounds.Width(), 100*(1+math.Abs(choices[i]))))
		}
		problem.Allowed = append(append(problem.Allowed, l.move.Entry.Allowed...), l.exit.Allowed...)
	}
	s.firstVariable = append(s.firstVariable, len(z))
	s.z, s.values = slices.Clone(z), make([]float64, len(problem.Allowed))
	return s, problem, z
}

func (s *shot) replay(z, values []float64) bool {
	for k := range s.valid {
		if from, to := s.firstVariable[k], s.firstVariable[k+1]; !slices.Equal(z[from:to], s.z[from:to]) {
			s.valid = k
			break
		}
	}
	for copy(s.z, z); s.valid < len(s.path); s.valid++ {
		if !s.leg(s.valid, z[s.firstVariable[s.valid]:s.firstVariable[s.valid+1]]) {
			return false
		}
	}
	copy(values, s.values)
	return true
}

func (s *shot) leg(k int, z []float64) bool {
	l, values := &s.path[k], s.values[s.firstValue[k]:]
	var x []float64
	if k > 0 {
		x = s.path[k-1].out
	}
	through := func(t *plan.Transfer, x, values []float64) []float64 {
		results, _ := s.apply(t, x)
		for i := range t.Allowed {
			values[i] = s.slots[t.Tape][t.Outputs[i]]
		}
		return results
	}
	if l.move.System == nil {
		x = through(l.move.Entry, x, values)
	} else {
		x = through(l.move.Entry, x, values[1:])
		l.duration, z = z[0], z[1:]
		if count := s.pieces * len(l.inputs()); count > 0 {
			l.setSamples(z[:count], s.pieces)
			z = z[count:]
		}
		if !s.flow(l, x, &values[0]) {
			return false
		}
		values = values[1:]
	}
	l.end = append(x, z...)
	l.out = through(l.exit.Transfer, l.end, values[len(l.move.Entry.Allowed):])
	return !s.w.Stopped()
}

// flow moves x, and finds the largest violation of the invariant on the way.
func (s *shot) flow(l *leg, x []float64, worst *float64) bool {
	sim, between := s.simulator(l.move.System), slices.Clone(x)
	*worst = s.violation(l.move, x)
	sim.Signals, l.worst = l.signals, nil
	sim.Longest = max(s.longestStep(l.horizon, l.horizon)*4, l.duration/64)
	defer func() { sim.Longest = 0 }()
	ok := sim.Advance(x, l.duration, s.mostSteps(), func(float64) bool {
		for k := 1; k <= samplesPerStep && len(l.move.Violation.Outputs) > 0; k++ {
			sim.At(sim.H*float64(k)/samplesPerStep, between)
			violation := s.violation(l.move, between)
			if violation > max(*worst, 0) {
				l.worst = append(l.worst[:0], between...)
			}
			*worst = max(*worst, violation)
		}
		return s.w.Spend(sim.Cost())
	})
	x[0] = l.duration
	return ok
}
