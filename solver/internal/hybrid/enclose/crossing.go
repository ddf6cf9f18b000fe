package enclose

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// earliestCut is the share of a step that is kept at least, so that the flow gets on.
const earliestCut = 0.25

// crossings hands on the exits of the present step up to the time end. If a guard is
// being crossed as the step ends, it may cut the step before that, so that the next
// one holds the whole crossing; it then returns the new end.
func (f *pipe) crossings(end float64, mayCut bool) (newEnd float64, mayExit, cut bool) {
	duration, isSplit := f.pass.limit(durationSide)
	times := duration.Sub(f.clock()).Intersect(interval.Interval{Lo: 0, Hi: end})
	if times.IsEmpty() {
		return end, false, false
	}
	windows := f.windows(times)
	newEnd = end
	for _, w := range windows {
		endsSoon := isSplit || f.from.space.Params > 0 && isPinned(w.exit)
		if mayCut && endsSoon && w.Hi >= end && w.Lo > earliestCut*end && w.Lo < newEnd {
			newEnd, cut = w.Lo, true
		}
	}
	for _, w := range windows {
		if !cut || w.Lo < newEnd {
			w.Hi = min(w.Hi, newEnd)
			f.cross(w)
		}
	}
	return newEnd, len(windows) > 0, cut
}

// narrowGuard is the width, beside its level, below which a guard counts as an equation.
const narrowGuard = 1e-5

// isPinned reports whether an exit has an equation for its time.
func isPinned(e *plan.Exit) bool {
	for i, allowed := range e.Allowed {
		if e.Kinds[i] == plan.Timed && allowed.Width() <= narrowGuard*(1+allowed.Mig()) {
			return true
		}
	}
	return false
}

// cross hands on the states of a window. Where a guard fixes the time, that becomes a
// function of the parameters. A time that stays free becomes a parameter itself.
func (f *pipe) cross(w window) {
	if !f.admitted(w) {
		return
	}
	p := f.pass
	f.sampleOver(w.Interval)
	from, parts := *f.from, 1
	if !p.isLast() && !f.pin(w.exit) && f.freedom() > blurShare*f.stepper.Length()+blurAtZero {
		if _, isSplit := p.limit(durationSide); !isSplit {
			parts = p.settings.doubled(1)
		}
		side := p.sides.noteFree(p.stage, durationSide, f.slice[0])
		from.coarse = true
		if from.space.Params < taylor.MaxParams {
			from.origin = append(slices.Clip(from.origin), side)
			from.space = taylor.SpaceOf(len(from.origin))
		}
	}
	// The time is its centre, plus a share of the range of its last symbol.
	centre := f.time.Blank()
	centre.Set(f.time)
	centre.C[f.timeSymbol()] = 0
	centre.Seal()
	for part := range parts {
		share := interval.Interval{Lo: float64(2*part)/float64(parts) - 1, Hi: float64(2*part+2)/float64(parts) - 1}
		f.crossAt(w, &from, centre, share.Scale(f.freedom()))
	}
}

// freedom returns how far the last noise symbol moves the time.
func (f *pipe) freedom() float64 { return f.time.C[f.timeSymbol()] }

// crossAt hands on the states of a window at the times centre + offset. The offset is swept by
// the last parameter of from, if that is a new one, and else by the last noise symbol.
func (f *pipe) crossAt(w window, from *set, centre *taylor.Model, offset interval.Interval) {
	w.Interval = w.Intersect(centre.Range().Add(offset))
	if w.IsEmpty() || f.pass.worker.Stopped() || !f.admitted(w) {
		return
	}
	models := func(x []taylor.Model) {
		symbol := len(x[0].C) - 1
		if from.space != f.from.space {
			symbol = from.space.Params
		}
		mid, radius := offset.MidRad()
		time := x[0].Blank()
		time.Convert(centre)
		time.AddConstant(mid, 0)
		time.C[symbol] = radius
		time.Seal()
		f.stepper.Eval(time, x)
	}
	f.pass.leave(departure{
		exit: w.exit, from: from, box: f.slice, models: models,
		noise: len(centre.Noise()), entered: f.location.space.Params,
	})
}

const (
	// mostPinRounds is enough for a linear rate of convergence of a half to reach rounding.
	mostPinRounds = 24

	// A round must leave less than the first share of the freedom to be taken at all, and less than
	// the second to be followed by another.
	worthPinning = 0.9
	worthRepeat  = 0.7

	// What is left of the freedom is negligible below these shares of the spread and the blur of
	// the time.
	pinnedBesideSpread = 1e-4
	pinnedBesideBlur   = 0.25
)

// pin solves a guard for f.time, and reports whether what is left of its freedom is mere error.
func (f *pipe) pin(e *plan.Exit) (pinned bool) {
	t, symbol := f.time, f.timeSymbol()
	for range mostPinRounds {
		var best taylor.Constraint
		left := worthPinning
		for _, c := range f.constraintsAt(e) {
			ratio := (c.Model.Err + c.Allowed.Width()/2) / math.Abs(c.Model.C[symbol])
			if ratio < left {
				best, left = c, ratio
			}
		}
		if best.Model == nil {
			return pinned || isPinned(e) && f.freedom() < narrowGuard*f.stepper.Length()
		}
		solveForTime(t, best)
		target, slack := best.Allowed.MidRad()
		pinned = slack <= best.Model.Err || slack <= narrowGuard*(1+math.Abs(target))
		if left > worthRepeat || f.freedom() < pinnedBesideSpread*t.Spread() && f.freedom() < pinnedBesideBlur*t.Blur() {
			break
		}
	}
	return pinned
}

// solveForTime takes one step of Newton's method on models. Let σ be the last noise symbol, the
// time τ + ρσ, and the guard's term at that time c + aσ ± e. Where the guard holds, σ lies in
// (allowed - c ± e)/a. That gives a better τ, and its error is the new ρ.
func solveForTime(t *taylor.Model, guard taylor.Constraint) {
	symbol := len(t.C) - 1
	gain, gainError := interval.Point(t.C[symbol]).Div(interval.Point(guard.Model.C[symbol])).MidRad()
	target, slack := guard.Allowed.MidRad()

	scratch := t.New(2, len(t.Noise()))
	miss, next := &scratch[0], &scratch[1]
	miss.Set(guard.Model)
	miss.C[symbol] = 0
	miss.AddConstant(-target, slack)
	miss.Seal()
	t.C[symbol] = 0
	t.Seal()

	next.AddScaled(t, 1, 0)
	next.AddScaled(miss, -gain, gainError)
	next.Seal()
	next.C[symbol] = next.Err
	next.Err = 0
	next.Seal()
	t.Set(next)
}
