package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// An engine is the steppers for one system, with the scratch space that goes with them.
type engine struct {
	*ode.System
	general *ode.Integrator // nil until it is needed
	linear  *linearStepper  // nil unless the system is linear and large

	rates   *tape.Frame
	whole   []interval.Interval // holds the states throughout the present step
	part    []interval.Interval // holds them for some of it
	symbols int                 // see [ode.Accuracy]
}

// engineFor returns one for the flow, with each whole constant in place, so that the
// modes of a network cost nothing.
func (c *Certifier) engineFor(flow *expr.Flow, start []interval.Interval) *engine {
	g := c.Graph
	_, rates := g.Specialize(flow, func(i int) *expr.Node {
		x := start[i]
		if x.IsPoint() && x.Lo == math.Trunc(x.Lo) {
			return g.Float(x.Lo)
		}
		return nil
	})
	vars, rates := flow.Held(g, rates)
	key := expr.Key(vars) + expr.Key(rates)
	if c.engines[key] != nil {
		return c.engines[key]
	}
	if len(vars) == 0 { // an integrator needs something to move
		vars, rates = []*expr.Node{g.NewVar("")}, []*expr.Node{g.Zero}
	}
	system := ode.Compile(g, vars, rates)
	c.engines[key] = &engine{
		System: system,
		linear: newLinearStepper(system),
		rates:  system.Rates.NewFrame(),
		whole:  make([]interval.Interval, system.N),
		part:   make([]interval.Interval, system.N),
	}
	return c.engines[key]
}

// A run is the solution of one integral, enclosed step by step.
type run struct {
	*engine
	ode.Stepper
	c       *Certifier
	watches []*watch
	elapsed interval.Interval // at the start of the present step
	peak    []float64         // by variable of the flow: its largest magnitude so far
}

const (
	// A step may add this error, which is near what floats can hold, or that share of δ if that is less.
	stepError           = 2e-14
	stepErrorBesideMiss = 1e-6

	// A step may widen an enclosure by this share.
	stepWidening = 1e-3

	// An enclosure that is wider than so many δ, plus that share of its values, will not come back.
	lostPrecisions = 1e3
	lostShare      = 1e-6

	// A flow whose end is not sharp gets more noise symbols for each variable, unless it has too many of
	// those. Over many turns of an oscillator, that gains about three digits.
	unwrappingSymbols = 10
	mostUnwrapped     = 30
)

// solve covers the stretches of an integral, or returns nil.
func (c *Certifier) solve(
	integral *expr.Node, parts []stretch, duration interval.Interval, start, end []interval.Interval,
) *run {
	e := c.engineFor(integral.Flow, start)
	by := func(stepper ode.Stepper) *run {
		r := &run{engine: e, Stepper: stepper, c: c}
		r.begin(integral, duration, start, end)
		if slices.ContainsFunc(parts, func(part stretch) bool { return !r.cover(part) }) {
			return nil
		}
		return r
	}
	if e.linear.suits(duration.Hi) {
		r := by(e.linear)
		if r != nil && r.suffices() || e.N > mostGeneral || c.w.Stopped() {
			return r
		}
	}
	if e.general == nil {
		e.general = e.NewIntegrator()
	}
	r := by(e.general)
	isWrapped := r == nil && slices.ContainsFunc(e.general.Now, c.isLost) || r != nil && !r.isSharp()
	if isWrapped && e.symbols == 0 && e.N <= mostUnwrapped {
		e.symbols = unwrappingSymbols
		return by(e.general)
	}
	return r
}

func (r *run) begin(integral *expr.Node, duration interval.Interval, start, end []interval.Interval) {
	c := r.c
	for i, v := range integral.Flow.Vars {
		r.peak = append(r.peak, max(c.peaks[v.Name], start[i].Mag(), end[i].Mag()))
	}
	states := ode.States{Models: taylor.SpaceOf(0).New(r.N, 1), Box: make([]interval.Interval, r.N)}
	copy(states.Box, start)
	for i, x := range states.Box {
		states.Models[i].SetInterval(x)
	}
	absolute := min(stepError, stepErrorBesideMiss*c.Precision)
	r.Reset(states, ode.Accuracy{Absolute: absolute, Relative: stepWidening, Symbols: r.symbols})
	for _, monitor := range c.monitors[integral] {
		r.watches = append(r.watches, r.newWatches(monitor, integral, duration)...)
	}
}

// cover moves the run through a stretch, under the eyes of the watches. It fails unless a solution exists.
func (r *run) cover(part stretch) bool {
	states := r.States()
	for i, value := range part.inputs {
		states.Box[len(r.peak)+i] = interval.Point(value)
		states.Models[len(r.peak)+i].SetInterval(interval.Point(value))
	}
	if part.length.Hi == 0 {
		for _, w := range r.watches {
			w.glance(states.Box)
		}
		return true
	}
	for left := part.length; r.step(left); {
		if r.Length() >= left.Hi {
			model := &r.States().Models[0]
			end := &model.New(1, len(model.Noise()))[0]
			end.SetInterval(left)
			r.AdvanceEach(end)
			r.elapsed = r.elapsed.Add(left)
			return true
		}
		// The step must not pass the earliest time at which the flow may end.
		t := min(r.Length(), left.Lo)
		r.Advance(t)
		if t == 0 || slices.ContainsFunc(r.States().Box, r.c.isLost) {
			return false
		}
		r.elapsed = r.elapsed.Add(interval.Point(t))
		left = left.Sub(interval.Point(t)).Max(interval.Point(0))
	}
	return false
}

func (c *Certifier) isLost(x interval.Interval) bool {
	return !(x.Width() < lostPrecisions*c.Precision+lostShare*x.Mag())
}

// step encloses one step, of which the stretch may use the time left.
func (r *run) step(left interval.Interval) bool {
	if !r.Next(left.Hi) || !r.exists() || !r.c.w.Spend(r.Spent()) {
		return false
	}
	r.c.w.Count("validated steps", 1)
	r.Box(0, r.Length(), r.whole)
	for i := range r.peak {
		r.peak[i] = max(r.peak[i], r.States().Box[i].Mag())
	}
	if general, ok := r.Stepper.(*ode.Integrator); ok {
		general.CutToSolution(r.whole)
	}
	if !r.rates.Total && !r.isDefinedOn(r.whole) && !r.isDefinedBetween(0, r.Length(), 0) {
		return false
	}
	for _, w := range r.watches {
		w.follow(left)
	}
	return true
}

// An integrator needs no term that a factor of 0 hides, and no condition that is false either way. But a rate
// with an undefined part is undefined, so that is asked here. A step is halved for it at most this often.
const mostHalvingsForDomain = 10

func (r *run) isDefinedBetween(a, b float64, halvings int) bool {
	r.Box(a, b, r.part)
	if r.isDefinedOn(r.part) {
		return true
	}
	mid := a + (b-a)/2
	return halvings < mostHalvingsForDomain &&
		r.isDefinedBetween(a, mid, halvings+1) && r.isDefinedBetween(mid, b, halvings+1)
}

func (r *run) isDefinedOn(box []interval.Interval) bool {
	copy(r.rates.V, box)
	r.rates.Forward()
	r.c.w.Spend(int64(slotCost * r.rates.Slots()))
	defined := r.rates.Defined()
	return !slices.ContainsFunc(r.rates.Outputs, func(slot int32) bool { return !defined[slot] })
}
