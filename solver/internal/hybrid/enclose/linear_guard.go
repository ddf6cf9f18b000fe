package enclose

import (
	"cmp"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear"
)

// A face says that a sum of variables lies in an interval.
type face struct {
	sum
	allowed interval.Interval
}

// A guard is what the constraints of a transfer say of the state of a linear flow. Wherever they
// hold, the state is in one of its polyhedra.
type guard struct {
	polyhedra [][]face

	// curved lists the variables in the constraints that the polyhedra leave out.
	curved []int
}

// mostPolyhedra bounds the cases of abs, min and max that are told apart.
const mostPolyhedra = 32

func (f *linearFlow) guard(t *plan.Transfer) *guard {
	if f.guards[t] == nil {
		r := guardReader{Reader: linear.NewReader(t.Tape), transfer: t, variables: f.One(), guard: &guard{}}
		r.Sides = map[int32]bool{}
		r.read(0, nil, mostPolyhedra)
		r.guard.curved = slices.DeleteFunc(r.Variables(r.leftOut), func(j int) bool { return j >= f.One() })
		f.guards[t] = r.guard
	}
	return f.guards[t]
}

type guardReader struct {
	*linear.Reader
	transfer  *plan.Transfer
	variables int // the rest are choices
	guard     *guard
	leftOut   []int32
}

// read adds at most that many polyhedra, which have the faces and the constraints from the first on.
func (r *guardReader) read(first int, faces []face, most int) {
	for i := first; i < len(r.transfer.Allowed); i++ {
		slot := r.transfer.Outputs[i]
		if form, ok := r.Form(slot); ok && r.isOfState(form) {
			faces = append(faces, newFace(form, r.transfer.Allowed[i]))
			continue
		}
		if kink, form, found := r.innermostKink(slot); found && most > 1 {
			for _, side := range []interval.Interval{{Lo: 0, Hi: math.Inf(1)}, {Lo: math.Inf(-1), Hi: 0}} {
				r.Sides[kink] = side.Lo == 0
				r.read(i, append(slices.Clip(faces), newFace(form, side)), most/2)
			}
			delete(r.Sides, kink)
			return
		}
		r.leftOut = append(r.leftOut, slot)
	}
	r.guard.polyhedra = append(r.guard.polyhedra, merged(faces))
}

// innermostKink returns a kink under the slot whose cases a form of the state tells apart.
func (r *guardReader) innermostKink(slot int32) (kink int32, form linear.Form, found bool) {
	kink, found = r.Kink(slot)
	if !found {
		return 0, form, false
	}
	if form, ok := r.Switch(kink); ok {
		return kink, form, r.isOfState(form)
	}
	in := r.transfer.Code[int(kink)-r.transfer.First]
	if _, isAffine := r.Form(in.A); isAffine {
		return r.innermostKink(in.B)
	}
	return r.innermostKink(in.A)
}

func (r *guardReader) isOfState(form linear.Form) bool {
	return len(form.Terms) == 0 || form.Terms[len(form.Terms)-1].Slot < r.variables
}

// newFace gives the first weight a positive sign, so that both sides of a slab share an orbit.
func newFace(form linear.Form, allowed interval.Interval) face {
	allowed = allowed.Sub(form.Constant)
	if len(form.Terms) == 0 || form.Terms[0].Weight.Hi > 0 {
		return face{newSum(form.Terms), allowed}
	}
	terms := slices.Clone(form.Terms)
	for i := range terms {
		terms[i].Weight = terms[i].Weight.Neg()
	}
	return face{newSum(terms), allowed.Neg()}
}

// merged joins the faces of one sum. Weights that are not floats may differ under one key.
func merged(faces []face) (joined []face) {
	places := map[string]int{}
	for _, f := range faces {
		isExact := !slices.ContainsFunc(f.terms, func(t linear.Term) bool { return !t.Weight.IsPoint() })
		if i, seen := places[f.key]; seen && isExact {
			joined[i].allowed = joined[i].allowed.Intersect(f.allowed)
			continue
		}
		places[f.key] = len(joined)
		joined = append(joined, f)
	}
	return joined
}

// A region is a polyhedron as one glide sees it. Each face costs an orbit, and in a large model
// nearly all are the generous ranges of its variables. So faces are used only as they are needed.
type region struct {
	times  interval.Interval // outside which some clock is not allowed
	faces  []face            // those that the start is furthest from meeting come first
	inUse  int
	usable int
}

// mostFaces is how many faces of a large flow are used at level 0.
const mostFaces = 8

func (g *glide) newRegion(faces []face) *region {
	type ranked struct {
		face
		margin float64
	}
	r := &region{times: interval.Interval{Lo: 0, Hi: math.Inf(1)}}
	var ranking []ranked
	for _, f := range faces {
		values := interval.Point(0)
		for _, t := range f.terms {
			values = values.Add(t.Weight.Mul(g.from.box[t.Slot]))
		}
		if slope, isClock := g.flow.Slope(linear.Form{Terms: f.terms}); isClock {
			r.times = r.times.Intersect(timesAllowed(values, slope, f.allowed))
			if slope == interval.Point(0) && values.Subset(f.allowed) {
				continue
			}
		}
		ranking = append(ranking, ranked{f, margin(values, f.allowed)})
	}
	slices.SortStableFunc(ranking, func(a, b ranked) int {
		return cmp.Or(cmp.Compare(a.margin, b.margin), cmp.Compare(a.allowed.Width(), b.allowed.Width()))
	})
	r.usable = len(ranking)
	if len(g.from.box) > smallFlow {
		r.usable = min(r.usable, g.pass.settings.doubled(mostFaces))
	}
	for _, f := range ranking[:r.usable] {
		r.faces = append(r.faces, f.face)
		if f.margin < 0 {
			r.inUse++
		}
	}
	return r
}

// timesAllowed encloses the times at which a clock may be allowed.
func timesAllowed(start, slope, allowed interval.Interval) interval.Interval {
	switch gap := allowed.Sub(start); {
	case !slope.Contains(0):
		return gap.Div(slope)
	case slope.IsPoint() && !gap.Contains(0):
		return interval.Empty()
	}
	return interval.Entire()
}

// margin returns the room that the values have, as a share of what is allowed. It is negative if
// some are not allowed.
func margin(values, allowed interval.Interval) float64 {
	room := min(values.Lo-allowed.Lo, allowed.Hi-values.Hi)
	if !(room >= 0) {
		return -1
	}
	return room / min(allowed.Width()+math.SmallestNonzeroFloat64, math.MaxFloat64)
}

// misses returns true only if no run is in the region at any of the times.
func (g *glide) misses(r *region, times interval.Interval) bool {
	times = times.Intersect(r.times)
	if times.IsEmpty() {
		return true
	}
	var sums []sum
	var allowed box
	for _, f := range r.faces[:r.inUse] {
		values := g.values(f.sum, times)
		if values.Intersect(f.allowed).IsEmpty() {
			return true
		}
		if !values.Subset(f.allowed) {
			sums = append(sums, f.sum)
			allowed = append(allowed, f.allowed.Intersect(values))
		}
	}
	past := g.life.before(times.Lo)
	if len(sums) == 0 || len(sums)+len(g.cut)+len(past) < 2 {
		return false
	}
	image, _ := g.image(sums, times, g.searchTolerance())
	if image == nil {
		return false
	}
	for _, k := range g.cut {
		image = g.start.Given(image, k)
		allowed = append(allowed, g.from.box[g.flow.view.Slots[k]])
	}
	for _, test := range past {
		image = g.start.Earlier(image, g.flow.orbit(test.sum), test.time)
		allowed = append(allowed, test.allowed)
	}
	misses, cost := image.Misses(allowed)
	g.pass.worker.Spend(int64(cost))
	return misses
}

// missesAt is misses for one instant. If the faces in use do not show it, all others join them.
func (g *glide) missesAt(r *region, t float64) bool {
	if g.misses(r, interval.Point(t)) {
		return true
	}
	if r.inUse == r.usable {
		return false
	}
	r.inUse = r.usable
	return g.misses(r, interval.Point(t))
}
