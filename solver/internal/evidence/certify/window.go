package certify

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A window is the times, counted from the start of a flow, that an Always or a Sometime speaks of.
type window struct {
	outer interval.Interval // holds them
	inner interval.Interval // lies within them
	first interval.Interval // holds the first that the flow lasts for; empty unless there surely is one
}

// windowOf returns no times at all if an end is undefined.
func (c *Certifier) windowOf(monitor, integral *expr.Node, duration interval.Interval) (w window, defined bool) {
	if monitor.Covers(integral) {
		return window{outer: interval.Entire(), inner: interval.Entire(), first: interval.Point(0)}, true
	}
	w = window{interval.Empty(), interval.Empty(), interval.Empty()}
	fromTerm, toTerm := monitor.Window()
	from, to := c.term(fromTerm), c.term(toTerm)
	if !from.defined || !to.defined {
		return w, false
	}
	w.outer = halfLine(from.Lo, false).Intersect(halfLine(to.Hi, true))
	w.inner = halfLine(from.Hi, false).Intersect(halfLine(to.Lo, true))
	inOrder := fromTerm == toTerm || from.Hi <= to.Lo
	isReached := fromTerm == integral.Duration() || from.Hi <= duration.Lo
	if inOrder && isReached && to.Lo >= 0 {
		w.first = from.Max(interval.Point(0))
	}
	return w, true
}

const (
	// A step is short beside the time in which the run turns, so this many samples part the dips of a miss.
	samplesPerStep = 16

	// So many rounds of a golden section narrow a dip down to neighbouring floats.
	goldenRounds = 75
)

// seek looks in the present step for a time at which the body of a Sometime holds. A bound at any time that
// is surely in the window and in the flow will do, so how the time is found bears on nothing.
func (w *watch) seek(left interval.Interval) {
	r := w.run
	first := w.window.first.Sub(r.elapsed)
	if !first.IsEmpty() && first.Lo >= 0 && first.Hi <= r.Length() {
		w.miss = min(w.miss, w.between(first.Lo, first.Hi))
	}
	if w.miss == 0 || w.window.inner.IsEmpty() {
		return
	}
	lo := max(interval.AddUp(w.window.inner.Lo, -r.elapsed.Lo), 0)
	hi := min(interval.AddDown(w.window.inner.Hi, -r.elapsed.Hi), r.Length(), left.Lo)
	if !(lo <= hi) {
		return
	}
	var times, misses [samplesPerStep + 1]float64
	for k := range times {
		times[k] = min(lo+(hi-lo)*float64(k)/samplesPerStep, hi)
		misses[k] = w.missAt(times[k])
	}
	for k, here := range misses {
		before, after := max(k-1, 0), min(k+1, samplesPerStep)
		isDip := here <= min(misses[before], misses[after])
		rise := max(misses[before], misses[after]) - here
		if isDip && w.miss > 0 && here-rise < min(w.miss, r.c.Precision) {
			w.descend(times[before], times[after])
		}
	}
}

func (w *watch) missAt(t float64) float64 {
	miss := w.between(t, t)
	if miss < w.miss {
		w.miss = miss
	}
	return miss
}

// descend finds the bottom of a dip by golden sections.
func (w *watch) descend(lo, hi float64) {
	const share = 2 - math.Phi
	best := lo + share*(hi-lo)
	least := w.missAt(best)
	for round := 0; round < goldenRounds && w.miss > 0; round++ {
		if math.Abs(hi-best) < math.Abs(best-lo) {
			lo, hi = hi, lo // so that the longer part lies toward hi
		}
		t := best + share*(hi-best)
		miss := w.missAt(t)
		if miss < least {
			lo, best, least = best, t, miss
		} else {
			hi = t
		}
	}
}
