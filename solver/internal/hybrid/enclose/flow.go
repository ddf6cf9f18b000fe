package enclose

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A pipe follows sets along the flow of one move.
type pipe struct {
	*pass
	*ode.Integrator
	move             *plan.Move
	invariant, rates *tape.Frame

	from      *set
	exits     []*plan.Exit
	bounds    box // that every run which ends in an exit keeps throughout
	speeds    box // the rates within those bounds
	slice     box
	travelled box            // the hull of the states so far, as a scale for aligning
	sample    []taylor.Model // the states at some times, and then those times
}

func (p *pass) pipe(m *plan.Move) *pipe {
	if p.integrators[m.System] == nil {
		p.integrators[m.System] = m.System.NewIntegrator()
	}
	if p.pipes[m] == nil {
		p.pipes[m] = &pipe{
			pass: p, Integrator: p.integrators[m.System], move: m, invariant: m.Invariant.NewFrame(), rates: m.System.Rates.NewFrame(),
			bounds: make(box, m.System.N), speeds: make(box, m.System.N), slice: make(box, m.System.N),
		}
	}
	return p.pipes[m]
}

// follow hands on every state in which a run from the set can take an exit.
func (f *pipe) follow(from *set, exits []*plan.Exit) {
	if f.from, f.exits = from, exits; !f.findBounds() {
		return
	}
	if f.Inputs != nil { // a series would hold them constant
		f.lost, f.reached = true, true
		return
	}
	f.Reset(from.x, from.box, f.accuracy())
	if len(f.sample) == 0 || f.sample[0].Space != from.space {
		f.sample = from.space.New(f.N+1, len(f.X[0].Noise()))
	}
	f.travelled = append(f.travelled[:0], from.box...)
	for steps := 0; f.confine(); steps++ {
		if f.isLost(steps) || !f.Next(f.horizon()) {
			f.giveUp()
			return
		}
		f.steps++
		end, dies := f.death()
		end, mayExit, cut := f.crossings(end, !dies)
		if f.outline != nil {
			f.recordStep(end)
		}
		if !f.w.Spend(f.Spent()) || dies && !cut || f.reached {
			return
		}
		// The same exit would be handed on twice from the part of a step that is done again.
		if f.aligned && !mayExit {
			f.advanceAligned(end)
		} else {
			f.Advance(end)
		}
		f.blameStep()
	}
}

// findBounds combines the invariant with the escape rule: a variable that cannot come
// back once it is past its range at the exits must stay in that range throughout.
func (f *pipe) findBounds() bool {
	for i := range f.bounds {
		if f.bounds[i] = interval.Entire(); f.IsConstant(i) {
			f.bounds[i] = f.from.box[i]
		}
	}
	duration, _ := f.limit(durationSide)
	f.bounds[0] = interval.Interval{Lo: 0, Hi: duration.Hi}
	limits := f.gate(f.move.Limits)
	if !limits.admits(f.bounds) {
		return false
	}
	copy(f.bounds, limits.boxes.V)
	rateWithin := func(i int, x interval.Interval) interval.Interval {
		copy(f.rates.V, f.bounds)
		f.rates.V[i] = x
		f.rates.Forward()
		return f.rates.Output(i)
	}
	for i, ends := range f.move.Ends {
		if ends.Hi < f.bounds[i].Hi && rateWithin(i, interval.Interval{Lo: ends.Hi, Hi: f.bounds[i].Hi}).Lo >= 0 {
			f.bounds[i].Hi = ends.Hi
		}
		if ends.Lo > f.bounds[i].Lo && rateWithin(i, interval.Interval{Lo: f.bounds[i].Lo, Hi: ends.Lo}).Hi <= 0 {
			f.bounds[i].Lo = ends.Lo
		}
		if f.bounds[i].IsEmpty() {
			return false
		}
	}
	rateWithin(0, f.bounds[0])
	for i := range f.speeds {
		f.speeds[i] = f.rates.Output(i)
	}
	return true
}

// clip narrows b to the bounds, and reports whether the invariant may hold in it.
func (f *pipe) clip(b box) bool {
	for i := range b {
		if b[i] = b[i].Intersect(f.bounds[i]); b[i].IsEmpty() {
			return false
		}
	}
	copy(f.invariant.V, b)
	f.invariant.Forward()
	return f.invariant.Output(0).Hi > 0
}

// confine drops the present states that break the invariant, and reports whether any stay.
func (f *pipe) confine() bool {
	limits := f.gate(f.move.Limits)
	if !f.clip(f.Now) || !limits.admits(f.Now) {
		return false
	}
	copy(f.Now, limits.boxes.V)
	if f.from.space.Params == 0 {
		return true
	}
	constraints := f.constraints[:0]
	if len(limits.open) > 0 {
		constraints = limits.constraints(f.pass, f.X, &f.X[0])
	}
	for i := range f.X {
		if !f.X[i].Range().Subset(f.bounds[i]) {
			constraints = append(constraints, taylor.Constraint{Model: &f.X[i], Allowed: f.bounds[i]})
		}
	}
	domain := taylor.Whole()
	if !f.narrower.Narrow(constraints, &domain, 6) {
		return false
	}
	for i := range f.X {
		if domain != taylor.Whole() {
			f.X[i].Restrict(&domain)
		}
		if f.Now[i] = f.Now[i].Intersect(f.X[i].Range()); f.Now[i].IsEmpty() {
			return false
		}
	}
	return true
}

// remaining bounds the time until some variable that keeps its direction passes its bound.
func (f *pipe) remaining() float64 {
	left := math.Inf(1)
	for i, x := range f.Now {
		if rate := f.speeds[i]; rate.IsEmpty() {
			continue
		} else if rate.Lo > 0 {
			left = min(left, interval.DivUp(interval.AddUp(f.bounds[i].Hi, -x.Lo), rate.Lo))
		} else if rate.Hi < 0 {
			left = min(left, interval.DivUp(interval.AddUp(x.Hi, -f.bounds[i].Lo), -rate.Hi))
		}
	}
	return left
}

// horizon is a little more than what remains, so that the last step holds the whole
// end of the flow.
func (f *pipe) horizon() float64 {
	return min(f.remaining()*(1+1e-6)+1e-11*(1+f.Now[0].Mag()), 1e6*(1+f.Now[0].Mag()))
}

// isLost reports whether going on would cost much and show little.
func (f *pipe) isLost(steps int) bool {
	if f.Now[0].Lo > 1e30 || steps > 20_000<<min(2*f.level, 20) {
		return true
	}
	spread, blur := 0.0, 0.0
	for i := range f.X {
		if f.Now[i].IsBounded() {
			spread, blur = max(spread, f.X[i].Spread(), f.from.box[i].Width()/2), max(blur, min(f.X[i].Blur(), f.Now[i].Width()))
		}
	}
	return steps > 50<<min(f.level, 20) && blur > 0.01+4*spread || steps > 400<<min(2*f.level, 20) && 100*f.H*float64(steps) < f.Now[0].Lo
}

// blameStep charges the parameters whose high powers the models are about to lose.
func (f *pipe) blameStep() {
	if space := f.from.space; space.Params > 0 {
		var scores [taylor.MaxParams]float64
		for i := range f.X {
			f.X[i].Blame(scores[:], 2, 1/(f.X[i].Spread()+f.X[i].Blur()+1e-9))
		}
		f.charge(f.from, &scores, f.H/(f.H+f.Now[0].Mag()+1e-300))
	}
}

// giveUp covers the rest of the flow by what the signs and sizes of the rates allow.
func (f *pipe) giveUp() {
	if !f.lost {
		f.lost, f.progress = true, float64(f.stage)+1-1/(1+f.Now[0].Mig())
	}
	if f.hasty {
		f.reached = true
		return
	}
	reach, remaining := slices.Clone(f.bounds), f.remaining()
	within := func(times interval.Interval, into box) bool {
		copy(f.rates.V, reach)
		f.rates.Forward()
		for i := range into {
			// Where a rate is undefined throughout, only the duration 0 is left.
			rate := f.rates.Output(i)
			if rate.IsEmpty() {
				rate = interval.Point(0)
			}
			into[i] = reach[i].Intersect(f.Now[i].Add(rate.Mul(times)))
		}
		return f.clip(into)
	}
	for range 4 {
		if !within(interval.Interval{Lo: 0, Hi: remaining}, reach) {
			return
		}
	}
	parts := 8
	if math.IsInf(remaining, 1) {
		parts = 1
	}
	for k, from := 1, 0.0; k <= parts; k++ {
		to := remaining * (float64(k) / float64(parts))
		if within(interval.Interval{Lo: from, Hi: to}, f.slice) {
			f.record(f.slice)
			for _, e := range f.exits {
				if g := f.gate(e.Transfer); g.admits(f.slice) {
					f.emit(e, &set{box: slices.Clone(g.results), coarse: f.from.coarse})
				}
			}
		}
		from = to
	}
}

// death returns a time of the step at which every run has broken its invariant or
// left its bounds, or else the end of the step. It looks breadth first, and only where
// a box does not show that the invariant holds.
func (f *pipe) death() (end float64, dies bool) {
	broken := func(a, b float64) (surely, maybe bool) {
		f.Box(a, b, f.slice)
		for i, x := range f.slice {
			maybe = maybe || !x.Subset(f.bounds[i])
		}
		if !f.clip(f.slice) {
			return true, true
		}
		return false, maybe || f.invariant.Output(1).Hi > 0
	}
	end = f.H
	if _, maybe := broken(0, end); !maybe {
		return end, false
	}
	dies, _ = broken(end, end)
	budget := 12 << min(f.level, 8)
	if f.from.space.Params == 0 {
		budget *= 4
	}
	for queue := []interval.Interval{{Lo: 0, Hi: end}}; len(queue) > 0 && budget > 0; queue = queue[1:] {
		a, b := queue[0].Lo, min(queue[0].Hi, end)
		if a >= b {
			continue
		}
		budget--
		f.w.Spend(int64(150*f.N + 40*f.invariant.Slots()))
		if _, maybe := broken(a, b); maybe {
			mid := a + (b-a)/2
			if surely, _ := broken(mid, mid); surely {
				end, dies = mid, true
			}
			queue = append(queue, interval.Interval{Lo: a, Hi: mid}, interval.Interval{Lo: mid, Hi: b})
		}
	}
	return end, dies
}
