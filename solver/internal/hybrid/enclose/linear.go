package enclose

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A linearFlow keeps the orbits of a flow with affine rates. They do not depend on the set, so
// a loop computes them once for all its periods.
type linearFlow struct {
	*linear.System
	orbits map[string]*linear.Orbit // by form
	view   linear.View
	guards map[*plan.Transfer]*guard
}

// linear returns nil if the rates of a move are not affine.
func (e *Encloser) linear(m *plan.Move) *linearFlow {
	flow, known := e.linearFlows[m.System]
	if known {
		return flow
	}
	if system, ok := linear.New(m.System.Rates, m.Ends[0].Hi); ok {
		flow = &linearFlow{System: system, guards: map[*plan.Transfer]*guard{}}
		for _, input := range m.System.Inputs {
			flow.view.Inputs = append(flow.view.Inputs, input.Slot)
		}
	}
	if e.linearFlows == nil {
		e.linearFlows = map[*ode.System]*linearFlow{}
	}
	e.linearFlows[m.System] = flow
	return flow
}

// smallFlow is the most variables for which an orbit of each, in all slots, costs little.
const smallFlow = 32

// show widens the view to the variables that are not 0 throughout a box.
func (f *linearFlow) show(start box) {
	slots := []int{f.One()}
	for j, x := range start {
		if x != interval.Point(0) || len(start) <= smallFlow {
			slots = append(slots, j)
		}
	}
	slots = append(slots, f.view.Slots...)
	slices.Sort(slots)
	slots = slices.Compact(slots)
	if len(slots) > len(f.view.Slots) {
		f.view.Slots = slots
		f.forget()
	}
}

func (f *linearFlow) forget() {
	f.orbits = map[string]*linear.Orbit{}
	f.Forget()
}

// orbit returns that of a sum of variables.
func (f *linearFlow) orbit(s sum) *linear.Orbit {
	if f.orbits[s.key] == nil {
		f.orbits[s.key] = f.NewOrbit(linear.Form{Terms: s.terms}, f.view)
	}
	return f.orbits[s.key]
}

// A sum is a weighted sum of variables. Equal sums have equal keys.
type sum struct {
	terms []linear.Term
	key   string
}

// newSum may give one key to two sums whose weights differ by less than rounding. The orbit of
// either holds for both, since it holds for all weights in the intervals.
func newSum(terms []linear.Term) sum {
	var key []byte
	for _, t := range terms {
		key = binary.AppendUvarint(key, uint64(t.Slot))
		key = binary.AppendUvarint(key, math.Float64bits(t.Weight.Lo))
		key = binary.AppendUvarint(key, math.Float64bits(t.Weight.Hi))
	}
	return sum{terms, string(key)}
}

func variable(j int) sum { return newSum([]linear.Term{{Slot: j, Weight: interval.Point(1)}}) }

// A glide takes one set along a linear flow. Unlike a pipe it makes no steps: it finds the times at
// which an exit may be taken by bisection, and gets the states there straight from the start.
type glide struct {
	pass     *pass
	flow     *linearFlow
	move     *plan.Move
	location *set // the states before the move
	from     *set // the states at the start of the flow

	start *linear.Start
	cut   []int // the slots of the view whose box is tighter than their row
	life  life
	err   error // once it is set, nothing more is excluded
}

// mostStepped is the number of variables beyond which steps of Taylor models cost far more than a glide.
// Polynomials in time do not count, since one step takes them all the way.
const mostStepped = 16

// follow hands on every state in which a run from the set can take one of the exits of a flow.
func (p *pass) follow(m *plan.Move, location, from *set, exits []*plan.Exit) {
	stepped := m.System.Transcendental()
	hasLastWord := stepped > mostStepped || m.System.Inputs != nil
	isTraced := p.question.Trace && p.stage == len(p.question.Stages)-1
	if !isTraced && (hasLastWord || p.isLast() && stepped > 0) {
		g := p.newGlide(m, location, from)
		if g != nil && g.follow(exits, hasLastWord) {
			return
		}
	}
	p.scratch.pipe(m).follow(p, location, from, exits)
}

// newGlide returns nil unless the flow is linear and the set is bounded.
func (p *pass) newGlide(m *plan.Move, location, from *set) *glide {
	flow := p.scratch.linear(m)
	if flow == nil || slices.ContainsFunc(from.box, func(x interval.Interval) bool { return !x.IsBounded() }) {
		return nil
	}
	flow.Spend = p.worker.Spend
	flow.show(from.box)
	g := &glide{pass: p, flow: flow, move: m, location: location, from: from}
	var states linear.Zonotope
	var sides box
	for k, j := range flow.view.Slots {
		row, side := g.startRow(j)
		states = append(states, row)
		sides = append(sides, side)
		if side.Width() < (1-noticeableCut)*row.Range().Width() && IsWide(row.Range()) {
			g.cut = append(g.cut, k)
		}
	}
	if p.isLast() {
		states = states.Compacted()
	}
	var strays []float64
	for _, input := range m.System.Inputs {
		strays = append(strays, input.Range.Sub(from.box[input.Slot]).Mag())
	}
	g.start = linear.NewStart(states, sides, strays)
	return g
}

// startRow describes a variable at the start. Each monomial lies in [-1, 1], and so is a symbol.
func (g *glide) startRow(j int) (linear.Row, interval.Interval) {
	side, m := interval.Point(1), g.from.like()
	if j != g.flow.One() {
		side, m = g.from.box[j], &g.from.models[j]
	}
	mid, radius := side.MidRad()
	if radius <= m.Err || j == g.flow.One() {
		return linear.Row{Centre: mid, Weights: make([]float64, len(m.C)-1), Error: radius}, side
	}
	return linear.Row{Centre: m.C[0], Weights: m.C[1:], Error: m.Err}, side
}

// follow returns false if the flow is left to a pipe. Unless the glide has the last word, that is
// so whenever it cannot exclude the exits.
func (g *glide) follow(exits []*plan.Exit, hasLastWord bool) bool {
	g.life = g.newLife()
	var searches []*search
	for _, e := range exits {
		s := g.newSearch(e)
		s.locate()
		if g.err != nil || !hasLastWord && !s.window.IsEmpty() {
			return g.pass.worker.Stopped()
		}
		searches = append(searches, s)
		if g.pass.isLast() && !s.window.IsEmpty() {
			break
		}
	}
	for _, s := range searches {
		s.handOn()
	}
	return g.err == nil || g.pass.worker.Stopped()
}

// known returns the orbit of a sum up to the time t, or nil after an error.
func (g *glide) known(s sum, t float64) *linear.Orbit {
	if g.err != nil {
		return nil
	}
	o := g.flow.orbit(s)
	g.err = o.Extend(t)
	if !g.pass.worker.Spend(g.start.Spent()) {
		g.err = plan.ErrStopped
	}
	if g.err != nil {
		return nil
	}
	return o
}

// values encloses a sum at some times.
func (g *glide) values(s sum, times interval.Interval) interval.Interval {
	o := g.known(s, times.Hi)
	if o == nil {
		return interval.Entire()
	}
	return g.start.Range(o, times.Lo, times.Hi)
}

// The error of one piece of an input's effect at level 0, beside all of it, and the factor for
// each further level, which doubles the pieces and leaves a quarter of their total error.
const (
	pieceTolerance = 1e-4
	piecePerLevel  = 1.0 / 8
)

func (g *glide) tolerance() float64 {
	return pieceTolerance * math.Pow(piecePerLevel, float64(g.pass.settings.Level))
}

// searchTolerance is two levels coarser where only the edges of a window depend on it.
func (g *glide) searchTolerance() float64 {
	if g.pass.isLast() {
		return g.tolerance()
	}
	return g.tolerance() / (piecePerLevel * piecePerLevel)
}

// image describes some sums at any one of the times, or returns nil after an error.
func (g *glide) image(sums []sum, times interval.Interval, tolerance float64) (image linear.Zonotope, bends []float64) {
	orbits := make([]*linear.Orbit, len(sums))
	for i, s := range sums {
		orbits[i] = g.known(s, times.Hi)
	}
	if g.err != nil {
		return nil, nil
	}
	return g.start.Image(orbits, times.Lo, times.Hi, tolerance)
}

// mostSymbols is how many noise symbols a set keeps at level 0, beside one for each variable.
const mostSymbols = 200

// models turns an image of variables into models with the parameters of the start.
func (g *glide) models(image linear.Zonotope) []taylor.Model {
	space := g.from.space
	if g.pass.isLast() {
		space = taylor.SpaceOf(0) // the start was compacted
	}
	monomials := space.Terms - 1
	image = image.Reduced(monomials, len(image)+g.pass.settings.doubled(mostSymbols))
	models := space.New(len(image), len(image[0].Weights)-monomials+1)
	for i, row := range image {
		m := &models[i]
		m.C[0] = row.Centre
		copy(m.C[1:], row.Weights)
		m.Err = row.Error
		m.Seal()
	}
	return models
}

// isClock reports whether a sum has a constant rate.
func (g *glide) isClock(s sum) bool {
	_, isClock := g.flow.Slope(linear.Form{Terms: s.terms})
	return isClock
}
