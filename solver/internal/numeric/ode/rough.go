package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
)

const (
	// roughAttempts halvings take any step down to the spacing of floats.
	roughAttempts = 70

	// nominalAttempts bounds the halvings for one choice of lines.
	nominalAttempts = 20

	// roomsOfMargin covers the room that guessBox adds, twice over.
	roomsOfMargin = 4
)

// rough takes a step of at most h where the system has a kink, a jump or a root at
// zero. It replaces those operations by lines, steps the nominal system at full
// order, and adds a bound on how far the true solutions drift from the nominal ones.
func (e *explicit) rough(h float64) bool {
	// The nominal step needs room around the set. If a root at zero lies within that,
	// no step is short enough, so after a failure the lines must cover the room too.
	margin := 0.0
	for attempt := 0; attempt < roughAttempts; attempt, h = attempt+1, h/2 {
		if !e.picard(h) || !e.chooseLines(h, margin) {
			continue
		}
		length, ok := e.stepNominal(h)
		if ok && e.addDrift() {
			e.previous = mostExplicitGrowth * length
			e.Exists = e.Exists && e.hasSolution(e.rates, e.first, e.lines)
			return true
		}
		if margin > 0 {
			h = length
		}
		margin = roomsOfMargin
	}
	return false
}

// chooseLines picks lines that hold on the first box, with a margin. It accepts a drift over the
// time h that is small, or that the width of the set causes anyway.
func (e *explicit) chooseLines(h, margin float64) bool {
	copy(e.trial, e.first)
	for i, x := range e.first {
		if margin > 0 && !e.IsConstant(i) {
			e.trial[i] = x.Add(interval.Around(0, margin*e.room(i)))
		}
	}
	e.bounds.relax(e.trial)
	e.bounds.deviate(e.bounds.lines, nil, e.drift)
	for i, drift := range e.drift {
		if !(drift < math.Inf(1)) || h*(drift-2*e.least[i]) > e.room(i) {
			return false
		}
	}
	copy(e.lines, e.bounds.lines)
	return true
}

// stepNominal encloses a step of the nominal system, and returns the last length that it tried.
func (e *explicit) stepNominal(limit float64) (length float64, ok bool) {
	previous := e.previous
	e.previous = limit
	length = e.expand(limit)
	e.previous = previous
	for range nominalAttempts {
		if e.tryNominal(length) <= 1 {
			e.finish(length, e.first)
			return length, true
		}
		length /= 2
	}
	return length, false
}

// picard sets the first box to one that the rates on it cannot carry any solution out of within
// the time h. This needs no smoothness and no uniqueness, as the inclusion is strict.
func (e *explicit) picard(h float64) bool {
	const rounds = 6 // a guess that has not settled by then needs a shorter step
	times, guess := interval.Interval{Lo: 0, Hi: h}, e.rates
	copy(guess.V, e.Now)
	for range rounds {
		guess.Forward()
		e.cost += int64(30 * guess.Slots())
		inside := true
		for i, x := range e.Now {
			e.first[i] = x.Add(guess.Output(i).Hull(interval.Point(0)).Mul(times))
			if !e.IsConstant(i) && !surrounds(guess.V[i], e.first[i]) {
				inside = false
			}
		}
		if inside {
			return true
		}
		for i, x := range e.first {
			if !e.IsConstant(i) && !surrounds(guess.V[i], x) {
				guess.V[i] = overshoot(x, e.Now[i])
			}
		}
	}
	return false
}

// overshoot widens a reached range by a quarter of its move from the start, and by more than rounding.
func overshoot(reached, start interval.Interval) interval.Interval {
	const rounding, atZero = 1e-15, 1e-30
	move := math.Abs(reached.Lo - start.Lo + start.Hi - reached.Hi)
	return reached.Add(interval.Around(0, move/4+rounding*reached.Mag()+atZero))
}

func surrounds(outer, inner interval.Interval) bool {
	return (outer.Lo < inner.Lo || math.IsInf(outer.Lo, -1)) && (inner.Hi < outer.Hi || math.IsInf(outer.Hi, 1))
}

// addDrift finds distances that true and nominal solutions cannot get apart within the step. While
// they are closer than that, their rates differ by at most the drift, and the drift times the length
// of the step is less than the distance. So at the time t they are within t times the drift.
func (e *explicit) addDrift() bool {
	const rounds, headroom, atZero = 8, 1.25, 1e-60
	for i := range e.trial {
		e.trial[i] = e.trial[i].Hull(e.first[i])
	}
	e.bounds.nominal(e.trial, e.lines, true)
	clear(e.apart)
	for range rounds {
		e.bounds.deviate(e.lines, e.apart, e.drift)
		enough := true
		for i, drift := range e.drift {
			needed := interval.MulUp(e.H, drift)
			if !e.IsConstant(i) && !(needed < e.apart[i]) {
				e.apart[i] = headroom*needed + atZero
				enough = false
			}
		}
		if enough {
			e.widenSlopes()
			return true
		}
	}
	return false
}

func (e *explicit) widenSlopes() {
	for i, drift := range e.drift {
		if !e.IsConstant(i) {
			e.c[i][1].AddConstant(0, drift)
			e.c[i][1].Seal()
			e.balls[i][1].radius = roundedUp(e.balls[i][1].radius + drift)
		}
	}
}
