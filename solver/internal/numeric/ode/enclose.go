package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// Accuracy sets the error that one step may add to a variable.
type Accuracy struct {
	Absolute float64 // times 1 plus its magnitude
	Relative float64 // times its width
}

// An Integrator moves a set along a flow. It belongs to one goroutine.
type Integrator struct {
	*System
	Step

	// X and Now describe the same states. Between steps the caller may shrink them.
	// X leaves its last noise symbol unused.
	X   []taylor.Model
	Now []interval.Interval

	// Exists is true while a solution is known to exist from each state.
	Exists bool

	accuracy  Accuracy
	order     int
	previous  float64 // the length to try first
	bounds    *bounder
	expanders [taylor.MaxParams + 1]*expander
	series    *expander
	rewrapper taylor.Rewrapper
	rates     *tape.Frame
	lines     []line
	cost      int64

	tolerance, drift, least, apart []float64
	trial, reached, first          []interval.Interval
}

// NewIntegrator returns an integrator that needs a Reset.
func (s *System) NewIntegrator() *Integrator {
	boxes := func() []interval.Interval { return make([]interval.Interval, s.N) }
	floats := func() []float64 { return make([]float64, s.N) }
	g := &Integrator{
		System: s, Now: boxes(), bounds: newBounder(s), rates: s.Rates.NewFrame(), lines: make([]line, len(s.ops)),
		tolerance: floats(), drift: floats(), least: floats(), apart: floats(), trial: boxes(), reached: boxes(), first: boxes(),
	}
	g.Step = Step{start: boxes(), around: boxes(), c: make([][]taylor.Model, s.N), balls: make([][]ball, s.N)}
	return g
}

// Reset starts from the states that both x and box describe. It keeps neither.
func (g *Integrator) Reset(from States, accuracy Accuracy) {
	x, box := from.Models, from.Box
	space := x[0].Space
	if g.expanders[space.Params] == nil {
		g.expanders[space.Params] = newExpander(g.System, space)
	}
	if g.series = g.expanders[space.Params]; g.X == nil || g.X[0].Space != space {
		g.X = space.New(g.N, g.symbols(space))
	}
	copy(g.Now, box)
	g.rewrapper.Rewrap(g.X, x)
	g.Exists, g.accuracy, g.previous = true, accuracy, math.Inf(1)
}

// States returns the present states.
func (g *Integrator) States() States { return States{g.X, g.Now} }

// Length returns the length of the present step.
func (g *Integrator) Length() float64 { return g.H }

// Spent returns an estimate of the nanoseconds of work since it was last called.
func (g *Integrator) Spent() int64 {
	cost := g.cost
	g.cost = 0
	return cost
}

// Advance moves the set to the time t of the present step.
func (g *Integrator) Advance(t float64) {
	g.At(t, g.X)
	g.settle(interval.Point(t))
}

// AdvanceEach moves each run to its own time, which must lie in the present step.
func (g *Integrator) AdvanceEach(t *taylor.Model) {
	g.Eval(t, g.X)
	g.cost += int64(g.N * g.order * (t.Pairs() + 4*len(t.C)))
	g.settle(t.Range())
}

func (g *Integrator) settle(times interval.Interval) {
	g.Box(times.Lo, times.Hi, g.Now)
	for i := range g.X {
		g.Now[i] = g.Now[i].Intersect(g.X[i].Range())
	}
}

// Next encloses one step of at most limit. It fails if the set is too wide, or too
// near a singularity, for a step of any use.
func (g *Integrator) Next(limit float64) bool {
	g.prepare()
	copy(g.start, g.Now)
	g.bounds.relax(g.Now)
	if g.bounds.deviate(g.bounds.lines, nil, g.least) > 0 {
		return g.rough(min(limit, 2*g.previous))
	}
	copy(g.lines, g.bounds.lines)
	h := g.expand(limit)
	for shortest := h / maxShortening; h > shortest || h == limit; {
		excess := g.enclose(h, true)
		switch {
		case excess == atKink:
			return g.rough(h)
		case excess <= 1:
			g.finish(h, false)
			g.previous = h * min(math.Pow(excess, -1/float64(g.order)), 4)
			return true
		case h == 0:
			return false
		}
		h *= max(0.9*math.Pow(excess, -1/float64(g.order)), 0.4)
	}
	return false
}

// maxShortening bounds how much shorter a validated step may be than one that the
// centre of the set could take.
const maxShortening = 1e4

// prepare drops models that say less than their box, and picks order and tolerances.
func (g *Integrator) prepare() {
	widest := 0.0
	for i := range g.X {
		if m := &g.X[i]; m.Blur() > g.Now[i].Width()+1e-12*g.Now[i].Mag() {
			m.SetInterval(g.Now[i])
		}
		if g.Now[i].IsBounded() {
			widest = max(widest, g.Now[i].Width()/(1+g.Now[i].Mag()))
		}
	}
	g.rewrapper.Rewrap(g.X, g.X)
	for i, x := range g.Now {
		g.tolerance[i] = g.accuracy.Absolute*(1+x.Mag()) + times(g.accuracy.Relative, x.Width()+widest/100)
	}
	// The cheapest order is about half the logarithm of the tolerance (Jorba and Zou).
	g.order = int(min(max(-math.Log(g.accuracy.Absolute+g.accuracy.Relative*widest)/2.2+2, 6), maxOrder))
	g.cost += int64(4*g.N*g.N*g.N + 100*len(g.degree))
}

// expand computes the series, and returns the step that its last terms suggest.
func (g *Integrator) expand(limit float64) float64 {
	g.bounds.nominal(g.Now, g.lines, false)
	g.series.expand(g.X, g.bounds.ranges, g.lines, g.order)
	width := len(g.X[0].C)
	g.cost += int64(g.order * (g.products*g.order*(g.X[0].Pairs()+width+20)/2 + len(g.degree)*(3*width+40)))
	h := limit
	for i := range g.N {
		g.c[i], g.balls[i] = g.series.c[i][:min(g.order, g.degree[i])+1], g.balls[i][:0]
		for k := range min(g.order, len(g.c[i])) {
			var b ball
			b.mid, b.radius = g.c[i][k].Ball()
			g.balls[i] = append(g.balls[i], b)
			if size := math.Abs(b.mid); k >= g.order-2 && g.degree[i] >= g.order && size > 0 {
				h = min(h, math.Pow(g.tolerance[i]*float64(int(1)<<(3*(g.order-k)))/size, 1/float64(k)))
			}
		}
	}
	return min(h, g.previous)
}

// atKink is the excess of a step that meets a place where the system is not smooth.
const atKink = -1

// enclose tries a step of the nominal system. It guesses a box around the polynomial
// and bounds the remainder on it. If the polynomial plus that remainder lies strictly
// inside, no solution can be the first to leave the box (Corliss and Rihm). The result
// is the ratio of the remainder to the room for it, so at most 1 for success.
func (g *Integrator) enclose(h float64, exact bool) (excess float64) {
	for i, c := range g.balls {
		move := interval.Point(0)
		for part := range 4 {
			move = move.Hull(increment(c, h*float64(part)/4, min(h, h*float64(part+1)/4)))
		}
		g.reached[i] = g.Now[i].Add(move)
		if g.trial[i] = g.reached[i]; !g.IsConstant(i) {
			g.trial[i] = g.reached[i].Add(interval.Around(0, 2*g.room(i)))
		}
	}
	g.cost += int64(g.order*(g.products*g.order*2+len(g.degree)*15) + 100*len(g.degree))
	if exact {
		g.bounds.relax(g.trial)
		if drift := g.bounds.deviate(g.bounds.lines, nil, g.drift); !(drift < math.Inf(1)) {
			return math.Inf(1) // a pole, which only a shorter step avoids
		} else if drift > 0 {
			return atKink
		}
		for j, l := range g.bounds.lines {
			if l.radius == 0 && l != g.lines[j] { // as when the step starts right on a kink
				return atKink
			}
		}
	} else {
		g.bounds.nominal(g.trial, g.lines, false)
	}
	g.bounds.expand(g.lines, g.order)
	power := interval.Point(h).PowInt(g.order).Hi
	for i := range g.N {
		if g.degree[i] >= g.order {
			last := g.bounds.c[i][g.order]
			if size := (math.Abs(last.mid) + last.radius) * power * taylor.Inflate; size < math.MaxFloat64 {
				excess = max(excess, size/g.room(i))
			} else {
				return math.Inf(1)
			}
		}
	}
	return excess
}

// room is what the remainder may come to. Its bound is pessimistic, and mostly a
// known offset, so it gets more than the tolerance.
func (g *Integrator) room(i int) float64 { return 8 * g.tolerance[i] }

// finish completes the step after enclose has succeeded.
func (g *Integrator) finish(h float64, rough bool) {
	g.H = h
	for i := range g.N {
		if g.around[i] = g.trial[i]; g.degree[i] >= g.order {
			last := g.bounds.c[i][g.order]
			g.balls[i] = append(g.balls[i], last)
			g.c[i][g.order].SetInterval(interval.Around(last.mid, last.radius))
		}
		if rough {
			g.around[i] = g.first[i]
		}
	}
}
