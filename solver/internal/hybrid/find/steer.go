package find

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/leastsquares"
)

// A course is the free values of one leg, but for its duration.
type course struct {
	choices []float64
	signals []expr.Signal
}

// A steering repairs a path of linear flows, however many its choices and the pieces of its
// signals, by the method of Frank and Wolfe. The adjoint gives the corner of all free values that
// lessens the miss most. Least squares then finds the durations, and the best mixture of the
// corners so far.
type steering struct {
	*shot
	problem leastsquares.Problem // over the unknowns of the shot
	z       []float64
	corners [][]course // the first is where the path began
	shares  []float64  // by corner after the first: how far to go towards it
	mixed   []float64  // the shares that the signals of the path have now
	weights []float64  // by value of the shot
}

const (
	// manyChoices is where one simulation for each of them costs more than the adjoint does.
	manyChoices = 12

	// A steering ends after so many corners, or after a few that each leave that share of the excess.
	mostCorners   = 12
	mostIdle      = 2
	idleShare     = 0.9
	mixIterations = 8
)

// mend changes the path so that its constraints hold, as far as it can, and returns the excess that is left.
func (f *Finder) mend() float64 {
	choices, hasInputs := 0, false
	for _, l := range f.path {
		choices += len(l.exit.Choices)
		hasInputs = hasInputs || l.inputs() != nil
	}
	isCurved := func(l leg) bool { return l.move.System != nil && f.linear(l.move) == nil }
	// Every third trial is left to least squares alone, which does better along a narrow corridor.
	isPlainTurn := f.trial%3 == 2 && choices < mostUnknowns
	if !hasInputs && choices <= manyChoices || isPlainTurn || slices.ContainsFunc(f.path, isCurved) {
		return f.repair()
	}
	return f.steer()
}

func (f *Finder) steer() float64 {
	f.w.Count("steerings", 1)
	f.varyLastExit()
	s := &steering{}
	s.shot, s.problem, s.z = f.newShot(0, 0)
	s.weights = slices.Repeat([]float64{1}, len(s.values))
	s.corners = [][]course{s.present()}
	excess := s.try()
	if excess < math.MaxFloat64 && s.retime() {
		excess = s.try()
	}
	for idle := 0; excess > tolerance && excess < math.MaxFloat64 && idle < mostIdle && len(s.corners) <= mostCorners; {
		corner := s.bestCorner()
		if corner == nil {
			break
		}
		before := excess
		excess = s.mixIn(corner, excess)
		if excess > idleShare*before {
			idle++
		}
	}
	f.path[len(f.path)-1].excess = excess
	return excess
}

// varyLastExit now and then aims at another exit, since the nearest need not be the easiest to reach.
func (f *Finder) varyLastExit() {
	stage := len(f.path) - 1
	l := &f.path[stage]
	others := slices.DeleteFunc(slices.Clone(l.move.Exits), func(e *plan.Exit) bool {
		return len(e.Choices) > 0 || len(l.exit.Choices) > 0 || !f.graph.Viable(f.w, stage, e)
	})
	if f.trial > 0 && len(others) > 0 {
		l.exit = others[f.random.IntN(len(others))]
	}
}

func (s *steering) present() (courses []course) {
	for _, l := range s.path {
		c := course{choices: slices.Clone(l.choices())}
		for i := range l.inputs() {
			c.signals = append(c.signals, l.signal(i))
		}
		courses = append(courses, c)
	}
	return courses
}

// try replays the path with the present durations and shares, and returns its excess.
func (s *steering) try() (excess float64) {
	if !slices.Equal(s.shares, s.mixed) {
		s.mixed = append(s.mixed[:0], s.shares...)
		s.valid = 0
		for k := range s.path {
			s.mixLeg(k)
		}
	}
	if !s.replay(s.z, nil) {
		return math.Inf(1)
	}
	for i, value := range s.values {
		excess = max(excess, math.Abs(leastsquares.Excess(value, s.problem.Allowed[i])))
	}
	return excess
}

func (s *steering) mixLeg(k int) {
	first := s.corners[0][k]
	choices := s.z[s.firstVariable[k+1]-len(first.choices) : s.firstVariable[k+1]]
	copy(choices, first.choices)
	signals := slices.Clone(first.signals)
	for c, share := range s.shares {
		corner := s.corners[c+1][k]
		for i, x := range corner.choices {
			choices[i] = mix(choices[i], x, share)
		}
		for i, signal := range corner.signals {
			signals[i] = mixSignals(signals[i], signal, share)
		}
	}
	s.path[k].signals = signals
}

// mixIn adds a corner, and returns the excess of the best mixture.
func (s *steering) mixIn(corner []course, before float64) float64 {
	s.corners = append(s.corners, corner)
	s.shares = append(s.shares, 1)
	excess := s.try()
	if excess <= tolerance {
		return excess
	}
	if !(excess < before) {
		s.shares[len(s.shares)-1] = 0
	}
	problem := leastsquares.Problem{Allowed: s.problem.Allowed, Spend: s.w.Spend, Weights: s.weights}
	var unknowns []*float64
	unknown := func(x *float64, bounds interval.Interval, scale float64) {
		unknowns = append(unknowns, x)
		problem.Bounds = append(problem.Bounds, bounds)
		problem.Scale = append(problem.Scale, scale)
	}
	for c := range s.shares {
		unknown(&s.shares[c], interval.Interval{Lo: 0, Hi: 1}, 1)
	}
	for k := max(len(s.path)-mostUnknowns, 0); k < len(s.path); k++ {
		if j := s.firstVariable[k]; s.path[k].move.System != nil {
			unknown(&s.z[j], s.problem.Bounds[j], s.problem.Scale[j])
		}
	}
	problem.Values = func(z, values []float64) bool {
		for j, x := range unknowns {
			*x = z[j]
		}
		excess = s.try()
		copy(values, s.values)
		return excess < math.MaxFloat64
	}
	z := make([]float64, len(unknowns))
	for j, x := range unknowns {
		z[j] = *x
	}
	problem.Solve(z, tolerance/20, mixIterations)
	problem.Values(z, nil)
	return excess
}
