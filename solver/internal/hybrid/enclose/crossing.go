package enclose

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A window is a span of a step in which an exit may be taken.
type window struct {
	exit *plan.Exit
	interval.Interval
}

// crossings hands on the exits of the present step up to the time end. If a guard is
// being crossed as the step ends, it may cut the step before that, so that the next
// one holds the whole crossing; it then returns the new end.
func (f *pipe) crossings(end float64, mayCut bool) (newEnd float64, mayExit, cut bool) {
	var windows []window
	duration, isSplit := f.limit(durationSide)
	times := duration.Sub(f.Now[0]).Intersect(interval.Interval{Lo: 0, Hi: end})
	if times.IsEmpty() {
		return end, false, false
	}
	for _, e := range f.exits {
		f.budget = 40 << min(f.level, 8)
		windows = f.scan(windows, window{e, times}, 0)
	}
	newEnd = end
	for _, w := range windows {
		if mayCut && w.Hi >= end && w.Lo > end/4 && w.Lo < newEnd && (isSplit || f.from.space.Params > 0 && isPinned(w.exit)) {
			newEnd, cut = w.Lo, true
		}
	}
	for _, w := range windows {
		if w.Hi = min(w.Hi, newEnd); !cut || w.Lo < newEnd {
			f.cross(w)
		}
	}
	return newEnd, windows != nil, cut
}

func isPinned(e *plan.Exit) bool {
	for i, allowed := range e.Allowed {
		if e.Kinds[i] == plan.Timed && allowed.Width() <= 1e-5*(1+allowed.Mig()) {
			return true
		}
	}
	return false
}

// admitted tests the window on its box, which it leaves in the exit's gate.
func (f *pipe) admitted(w window) bool {
	f.Box(w.Lo, w.Hi, f.slice)
	f.w.Spend(int64(80*f.N + 60*w.exit.Slots()))
	return f.clip(f.slice) && f.gate(w.exit.Transfer).admits(f.slice)
}

// time returns the model that is used for the time, and its last noise symbol's index.
func (f *pipe) time() (t *taylor.Model, symbol int) { return &f.sample[f.N], len(f.sample[f.N].C) - 1 }

// constraintsAt evaluates the exit's open constraints at the time in f.time.
func (f *pipe) constraintsAt(e *plan.Exit) []taylor.Constraint {
	t, _ := f.time()
	f.Eval(t, f.sample[:f.N])
	f.w.Spend(int64(10 * f.N * (60 + 2*len(t.C) + t.Pairs()/2)))
	// A box that the constraints have narrowed would stand in for a loose model, and hide
	// that a shorter window is needed.
	g := f.gate(e.Transfer)
	copy(g.boxes.V, f.slice)
	g.boxes.Forward()
	return g.constraints(f.pass, f.sample[:f.N], t)
}

// scan appends the parts of w that it cannot exclude. With time as a noise symbol, a
// contraction of that symbol is a step of the interval Newton method.
func (f *pipe) scan(windows []window, w window, depth int) []window {
	curved := false
	for f.admitted(w) {
		if len(f.gate(w.exit.Transfer).open) == 0 || f.budget <= 0 {
			return join(windows, w)
		}
		f.budget--
		t, symbol := f.time()
		t.SetSymbol(w.Interval, symbol)
		constraints, domain := f.strengthen(f.constraintsAt(w.exit), f.sample[:f.N], f.slice), taylor.Whole()
		curved = slices.ContainsFunc(constraints, func(c taylor.Constraint) bool { return c.Margin() < 2*c.Model.Err })
		budget := f.narrowingBudget()
		if curved {
			budget = 2
		}
		if !f.narrower.Narrow(constraints, &domain, budget) {
			return windows
		}
		if w.Interval = domain.Part(taylor.Time, w.Interval); w.IsEmpty() {
			return windows
		}
		if domain[taylor.Time].Width() < 1.4 && w.Width() > 1e-14*w.Hi {
			continue
		}
		if !curved || depth >= 10+2*f.level || w.Width() <= 1e-12*w.Hi {
			return join(windows, w)
		}
		left, right := w, w
		left.Hi, right.Lo = w.Mid(), w.Mid()
		return f.scan(f.scan(windows, left, depth+1), right, depth+1)
	}
	return windows
}

func join(windows []window, w window) []window {
	if last := len(windows) - 1; last >= 0 && windows[last].exit == w.exit && windows[last].Hi >= w.Lo {
		windows[last].Hi = w.Hi
		return windows
	}
	return append(windows, w)
}

// cross hands on the states of a window. Where a guard fixes the time, that becomes a
// function of the parameters. A time that stays free becomes a parameter itself.
func (f *pipe) cross(w window) {
	if !f.admitted(w) {
		return
	}
	t, symbol := f.time()
	t.SetSymbol(w.Interval, symbol)
	free := f.last || !f.pin(w.exit)
	from, parts := *f.from, 1
	if free = free && t.C[symbol] > 1e-7*f.H+1e-10; free && !f.last {
		if _, isSplit := f.limit(durationSide); !isSplit {
			parts = 1 << min(f.level, 10)
		}
		side := f.noteFree(durationSide, f.slice[0])
		if from.coarse = true; from.space.Params < taylor.MaxParams {
			from.origin = append(slices.Clip(from.origin), side)
			from.space = taylor.SpaceOf(len(from.origin))
		}
	}
	for part := range parts {
		// The time is t without its last symbol, plus a share of that symbol's range.
		share := interval.Interval{Lo: float64(2*part)/float64(parts) - 1, Hi: float64(2*part+2)/float64(parts) - 1}.Scale(t.C[symbol])
		centre := &t.New(1, len(t.Noise()))[0]
		centre.Set(t)
		centre.C[symbol] = 0
		centre.Seal()
		span := window{w.exit, w.Intersect(centre.Range().Add(share))}
		if span.IsEmpty() || f.w.Stopped() || !f.admitted(span) {
			continue
		}
		f.leave(w.exit, &from, f.slice, len(t.Noise()), func(x []taylor.Model) {
			time, at := &x[0].New(1, len(t.Noise()))[0], len(x[0].C)-1
			if from.space != f.from.space {
				at = from.space.Params
			}
			time.Convert(centre)
			mid, radius := share.MidRad()
			time.AddConstant(mid, 0)
			time.C[at] = radius
			time.Seal()
			f.Eval(time, x)
		})
	}
}

// pin solves a guard for the time. If t = τ + ρσ makes the guard's term c + aσ ± e,
// then σ lies in (allowed - c ± e)/a, which gives a better τ and a smaller ρ. It
// reports whether what is left of ρ is mere error, and not freedom.
func (f *pipe) pin(e *plan.Exit) (pinned bool) {
	t, symbol := f.time()
	next := &t.New(1, len(t.Noise()))[0]
	for range 24 {
		rho := t.C[symbol]
		var best taylor.Constraint
		least := 0.9
		for _, c := range f.constraintsAt(e) {
			if ratio := (c.Model.Err + c.Allowed.Width()/2) / math.Abs(c.Model.C[symbol]); ratio < least {
				best, least = c, ratio
			}
		}
		if best.Model == nil {
			return pinned || isPinned(e) && rho < 1e-5*f.H
		}
		gain, gainError := interval.Point(rho).Div(interval.Point(best.Model.C[symbol])).MidRad()
		target, slack := best.Allowed.MidRad()
		rest := &t.New(1, len(t.Noise()))[0]
		rest.Set(best.Model)
		rest.C[symbol] = 0
		rest.AddConstant(-target, slack)
		rest.Seal()
		t.C[symbol] = 0
		t.Seal()
		next.Clear()
		next.AddScaled(t, 1, 0)
		next.AddScaled(rest, -gain, gainError)
		next.Seal()
		next.C[symbol], next.Err = next.Err, 0
		next.Seal()
		t.Set(next)
		if pinned = slack <= best.Model.Err || slack <= 1e-5*(1+math.Abs(target)); least > 0.7 || t.C[symbol] < 1e-4*t.Spread() && t.C[symbol] < t.Blur()/4 {
			break
		}
	}
	return pinned
}
