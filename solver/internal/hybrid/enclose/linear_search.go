package enclose

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A search finds when the runs of a glide may take one exit.
type search struct {
	*glide
	exit    *plan.Exit
	guard   *guard
	regions []*region

	window interval.Interval // holds all those times
	open   interval.Interval // the hull of the instants that could not be excluded
	budget int
}

const (
	// closeCalls is how many spans shorter than a step one search for an edge may halve, at level 0.
	closeCalls = 1000

	// An edge is found to within this share of the time that the exit is open.
	edgeShare = 1.0 / 32
)

func (g *glide) newSearch(e *plan.Exit) *search {
	s := &search{glide: g, exit: e, guard: g.flow.guard(e.Transfer), window: interval.Empty(), open: interval.Empty()}
	for _, faces := range s.guard.polyhedra {
		r := g.newRegion(faces)
		s.regions = append(s.regions, r)
		s.window = s.window.Hull(r.times)
	}
	duration, _ := g.pass.limit(durationSide)
	s.window = s.window.Intersect(duration)
	return s
}

// locate narrows the window. It takes the time in spans that double, so that it looks little
// further than the runs last. In the last stage it stops at the first time that it cannot exclude.
func (s *search) locate() {
	times := s.window
	s.window = interval.Empty()
	for at, last := times.Lo, false; !last && s.err == nil && !times.IsEmpty(); {
		next := min(max(2*at, s.flow.Step()), times.Hi)
		if next > endOfTime {
			s.err = linear.ErrTooLong
			return
		}
		s.age(next)
		span := interval.Interval{Lo: at, Hi: min(next, s.life.end)}
		at, last = next, next >= min(times.Hi, s.life.end)
		if span.Lo <= span.Hi {
			s.window = s.window.Hull(s.trim(span))
		}
		last = last || s.pass.isLast() && !s.window.IsEmpty()
	}
}

// trim returns a part of the span outside which the exit is not taken. In the last stage, only
// whether that is empty counts.
func (s *search) trim(span interval.Interval) interval.Interval {
	s.open = interval.Empty()
	first := s.edge(span, false)
	if first.IsEmpty() || s.pass.isLast() {
		return first
	}
	span.Lo = first.Lo
	return first.Hull(s.edge(span, true))
}

// edge returns the first or the last short part of a span that it cannot exclude, or an empty one.
func (s *search) edge(span interval.Interval, isLast bool) interval.Interval {
	s.budget = s.pass.settings.doubled(closeCalls)
	for stack := []interval.Interval{span}; len(stack) > 0; {
		part := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if s.isClosed(part) {
			continue
		}
		if part.Width() < s.flow.Step() {
			s.budget--
		}
		middle := linear.Middle(part.Lo, part.Hi)
		if !s.isClosedAt(middle) {
			s.open = s.open.Hull(interval.Point(middle))
		}
		if s.isShort(part) {
			if s.isClosed(part) { // more faces may be in use by now
				continue
			}
			return part
		}
		early, late := interval.Interval{Lo: part.Lo, Hi: middle}, interval.Interval{Lo: middle, Hi: part.Hi}
		if isLast {
			stack = append(stack, early, late)
		} else {
			stack = append(stack, late, early)
		}
	}
	return interval.Empty()
}

// isShort reports whether halving a span would gain little or cost too much.
func (s *search) isShort(span interval.Interval) bool {
	if !s.open.IsEmpty() && (s.pass.isLast() || span.Width() <= edgeShare*s.open.Width()) {
		return true
	}
	return span.Width() <= thinnestHalved*max(span.Hi, s.flow.Step()) || s.budget < 0 || s.err != nil
}

// isClosed returns true only if no run takes the exit at any of the times.
func (s *search) isClosed(times interval.Interval) bool {
	mayMeet := slices.ContainsFunc(s.regions, func(r *region) bool { return !s.misses(r, times) })
	return !mayMeet || s.failsCurved(times)
}

func (s *search) isClosedAt(t float64) bool {
	mayMeet := slices.ContainsFunc(s.regions, func(r *region) bool { return !s.missesAt(r, t) })
	return !mayMeet || s.failsCurved(interval.Point(t))
}

// failsCurved returns true only if the constraints that are not affine fail at all of the times.
func (s *search) failsCurved(times interval.Interval) bool {
	if len(s.guard.curved) == 0 {
		return false
	}
	gate, states := s.pass.scratch.gate(s.exit.Transfer), slices.Repeat(box{interval.Entire()}, len(s.from.box))
	sums := make([]sum, len(s.guard.curved))
	for i, j := range s.guard.curved {
		sums[i] = variable(j)
		states[j] = s.values(sums[i], times)
	}
	s.pass.worker.Spend(boxCost(0, gate.Slots()))
	if !gate.admits(states) {
		return true
	}
	image, _ := s.image(sums, times, s.searchTolerance())
	if image == nil {
		return false
	}
	models := s.models(image)
	x := models[0].New(len(gate.Vars), len(models[0].Noise()))
	for j := range x {
		x[j].SetInterval(gate.boxes.V[j])
	}
	for i, j := range s.guard.curved {
		x[j].Set(&models[i])
	}
	_, possible := s.pass.narrow(s.pass.constraints(gate, x, &x[0]), narrowingBudget)
	return !possible
}

// handOn emits what the exit makes of the states in the window.
func (s *search) handOn() {
	switch p := s.pass; {
	case s.window.IsEmpty():
	case p.isLast():
		p.emit(s.exit, s.from)
	default:
		parts := p.settings.mostSets()
		if _, isSplit := p.limit(durationSide); isSplit {
			parts = 1
		}
		s.cross(s.window, parts)
	}
}

// bendShare is how much of a variable's extent may be owed to the length of a window.
const bendShare = 0.02

// cross hands on the states of a window, as at most that many sets.
func (s *search) cross(window interval.Interval, parts int) {
	n := len(s.from.box)
	sums, states := make([]sum, n), make(box, n)
	for j := range sums {
		sums[j] = variable(j)
		states[j] = s.values(sums[j], window)
	}
	faces := s.cuttingFaces(window)
	for _, f := range faces {
		sums = append(sums, f.sum)
	}
	image, bends := s.image(sums, window, s.tolerance())
	if image == nil {
		return
	}
	from := *s.from
	isLong := window.Width() > blurShare*window.Hi
	isBent := false
	for i, f := range faces {
		image.Cut(n+i, f.allowed, s.start.TimeSymbol())
	}
	for j, row := range image[:n] {
		isBent = isBent || isLong && bends[j] > bendShare*math.Max(row.Range().Width(), blurShare*states[j].Mag())
	}
	if isBent && parts > 1 {
		for _, half := range window.Halves() {
			if half = s.trim(half); !half.IsEmpty() {
				s.cross(half, parts/2)
			}
		}
		return
	}
	if isBent {
		s.pass.sides.noteFree(s.pass.stage, durationSide, window)
	}
	from.coarse = from.coarse || isBent || s.move.System.Inputs != nil
	models := s.models(image[:n])
	convert := func(x []taylor.Model) {
		for j := range x {
			x[j].Convert(&models[j])
		}
	}
	s.pass.leave(departure{
		exit: s.exit, from: &from, box: states, models: convert,
		noise: len(models[0].Noise()), entered: s.location.space.Params,
	})
}

// cuttingFaces returns the faces of the exit that some states of the window do not meet.
func (s *search) cuttingFaces(window interval.Interval) []face {
	return slices.DeleteFunc(commonFaces(s.guard.polyhedra), func(f face) bool {
		return s.values(f.sum, window).Subset(f.allowed)
	})
}
