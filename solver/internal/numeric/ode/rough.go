package ode

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// rough takes a step of at most h where the system has a kink, a jump or a root at
// zero. It replaces those operations by lines, steps the nominal system at full
// order, and adds a bound on how far the true solutions drift from the nominal ones.
func (g *Integrator) rough(h float64) bool {
	// The nominal step needs room around the set. If a root at zero lies within that,
	// no step is short enough, so after a failure the lines must cover the room too.
	margin := 0.0
	for attempt := 0; attempt < 70; attempt, h = attempt+1, h/2 {
		if !g.picard(h) {
			continue
		}
		for i, x := range g.first {
			if g.trial[i] = x; margin > 0 && !g.IsConstant(i) {
				g.trial[i] = x.Add(interval.Around(0, margin*g.room(i)))
			}
		}
		g.bounds.relax(g.trial)
		if g.bounds.deviate(g.bounds.lines, nil, g.drift); !g.tolerable(h) {
			continue
		}
		copy(g.lines, g.bounds.lines)
		previous := g.previous
		g.previous = h
		length := g.expand(h)
		g.previous = previous
		for tries := 0; tries < 20; tries, length = tries+1, length/2 {
			if g.enclose(length, false) <= 1 {
				if g.finish(length, true); g.addDrift() {
					g.previous, g.Exists = 4*length, g.Exists && g.continuous()
					return true
				}
				break
			}
		}
		if margin > 0 {
			h = length
		}
		margin = 4
	}
	return false
}

// tolerable accepts a drift that is small, or that the width of the set causes anyway.
func (g *Integrator) tolerable(h float64) bool {
	for i, drift := range g.drift {
		if !(drift < math.Inf(1)) || h*(drift-2*g.least[i]) > g.room(i) {
			return false
		}
	}
	return true
}

// picard looks for a box that the rates on it cannot carry any solution out of within
// the time h. This needs no smoothness and no uniqueness, as the inclusion is strict.
func (g *Integrator) picard(h float64) bool {
	times, frame := interval.Interval{Lo: 0, Hi: h}, g.rates
	copy(frame.V, g.Now)
	for range 6 {
		frame.Forward()
		g.cost += int64(30 * frame.Slots())
		inside := true
		for i, x := range g.Now {
			g.first[i] = x.Add(frame.Output(i).Hull(interval.Point(0)).Mul(times))
			inside = inside && (g.IsConstant(i) || surrounds(frame.V[i], g.first[i]))
		}
		if inside {
			return true
		}
		for i, x := range g.first {
			if !g.IsConstant(i) && !surrounds(frame.V[i], x) {
				frame.V[i] = x.Add(interval.Around(0, math.Abs(x.Lo-g.Now[i].Lo+g.Now[i].Hi-x.Hi)/4+1e-15*x.Mag()+1e-30))
			}
		}
	}
	return false
}

func surrounds(outer, inner interval.Interval) bool {
	return (outer.Lo < inner.Lo || math.IsInf(outer.Lo, -1)) && (inner.Hi < outer.Hi || math.IsInf(outer.Hi, 1))
}

// addDrift finds distances that the drift cannot reach within the step: while true
// and nominal solutions are closer than that, their rates differ by at most drift.
func (g *Integrator) addDrift() bool {
	for i := range g.trial {
		g.trial[i] = g.trial[i].Hull(g.first[i])
	}
	g.bounds.nominal(g.trial, g.lines, true)
	clear(g.apart)
	for range 8 {
		g.bounds.deviate(g.lines, g.apart, g.drift)
		enough := true
		for i, drift := range g.drift {
			if needed := interval.MulUp(g.H, drift); !g.IsConstant(i) && !(needed < g.apart[i]) {
				g.apart[i], enough = 1.25*needed+1e-60, false
			}
		}
		if !enough {
			continue
		}
		for i, drift := range g.drift {
			if !g.IsConstant(i) {
				g.c[i][1].AddConstant(0, drift)
				g.c[i][1].Seal()
				g.balls[i][1].radius = (g.balls[i][1].radius + drift) * taylor.Inflate
			}
		}
		return true
	}
	return false
}

// continuous reports whether the rates are defined and continuous on the box of the
// step. They map it into itself, so then a solution exists (Peano).
func (g *Integrator) continuous() bool {
	copy(g.rates.V, g.first)
	g.rates.Forward()
	defined := g.rates.Defined()
	if slices.ContainsFunc(g.rates.Outputs, func(slot int32) bool { return !defined[slot] }) {
		return false
	}
	for j, o := range g.ops {
		if g.lines[j].radius > 0 && o.mayJump() {
			return false
		}
	}
	return true
}
