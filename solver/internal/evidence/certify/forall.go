package certify

import (
	"container/heap"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Counterexample is an instance that a universal formula implies.
type Counterexample struct {
	Forall, Instance *expr.Node
	At               []float64
}

// A sweep bounds the miss of a body over the ranges of its bound variables, by branch
// and bound on that miss, the worst box first.
type sweep struct {
	*Certifier
	*gauge
	formula *expr.Node
	vars    []*expr.Node
	whole   []interval.Interval
	boxes   boxes
	x       []taylor.Model

	worst   []float64 // the point with the largest miss so far
	highest float64

	discarded float64 // the largest bound of a box that was dropped
	matters   []bool  // by variable: the body holds it
}

type boxes []measured

type measured struct {
	box   []interval.Interval
	bound float64
	depth int
}

func (b boxes) Len() int      { return len(b) }
func (b boxes) Swap(i, j int) { b[i], b[j] = b[j], b[i] }
func (b boxes) Less(i, j int) bool {
	return b[i].bound > b[j].bound || b[i].bound == b[j].bound && b[i].depth < b[j].depth
}

// Push and Pop have the types that container/heap dictates.
func (b *boxes) Push(m any) { *b = append(*b, m.(measured)) }
func (b *boxes) Pop() any {
	last := (*b)[len(*b)-1]
	*b = (*b)[:len(*b)-1]
	return last
}

// Bounds on one sweep: its boxes, and the work for a miss that is better than needed.
const (
	mostBoxes = 2_000_000
	polishing = 5 * work.Millisecond
)

func (c *Certifier) forall(f *expr.Node) float64 {
	s := c.newSweep(f)
	if s == nil {
		return math.Inf(1)
	} else if slices.ContainsFunc(s.whole, interval.Interval.IsEmpty) {
		return 0
	}
	began, rounding, bound := c.w.Spent(), work.Rounding(c.Precision), 0.0
	s.add(slices.Clone(s.whole), 0)
	for enough := work.Cost(math.MaxInt64); len(s.boxes) > 0; {
		top := s.boxes[0]
		if top.bound <= c.Precision {
			enough = min(enough, 2*c.w.Spent()-began+polishing)
		}
		// A counterexample that is nearly the worst cuts off the most candidates.
		found := s.highest > 0.75*c.Precision && (s.highest > top.bound/2 || c.w.Spent()-began > polishing)
		if found || c.w.Spent() > enough || c.w.Stopped() || len(s.boxes) > mostBoxes {
			bound = max(bound, top.bound)
			break
		}
		heap.Pop(&s.boxes)
		if !s.split(top) {
			bound = max(bound, top.bound)
		}
	}
	if bound > rounding && s.highest > rounding {
		c.Counterexamples = append(c.Counterexamples, Counterexample{f, c.Graph.Instance(f, s.worst), s.worst})
	}
	return max(bound, s.discarded)
}

func (c *Certifier) newSweep(f *expr.Node) *sweep {
	s := &sweep{Certifier: c, formula: f, highest: math.Inf(-1)}
	for _, b := range f.Bindings {
		x := interval.Entire()
		for i, end := range []*expr.Node{b.Lo, b.Hi} {
			if end == nil {
				continue
			} else if slices.ContainsFunc(f.Bindings, func(other expr.Binding) bool { return holds(end, other.Var) }) || !c.term(end).defined {
				return nil
			} else if i == 0 {
				x.Lo = c.term(end).Lo
			} else {
				x.Hi = c.term(end).Hi
			}
		}
		if b.Var.Op == expr.Bool {
			x = interval.Interval{Lo: 0, Hi: 1}
		} else if b.Var.Whole {
			x = x.Whole()
		}
		s.vars, s.whole = append(s.vars, b.Var), append(s.whole, x)
		s.matters = append(s.matters, holds(f.Args[0], b.Var))
	}
	s.gauge = newGauge(s.vars, f.Args[0])
	for i := len(s.vars); i < len(s.frame.Vars); i++ {
		s.slots[i] = c.point[s.frame.Vars[i].N]
		s.frame.V[i] = interval.Around(s.slots[i], 0)
	}
	return s
}

func holds(n, v *expr.Node) (found bool) {
	expr.Walk(func(part *expr.Node) { found = found || part == v }, n)
	return found
}

func isDiscrete(v *expr.Node) bool { return v.Whole || v.Op == expr.Bool }

// add measures a box, and keeps it unless its miss is mere rounding.
func (s *sweep) add(box []interval.Interval, depth int) {
	copy(s.frame.V, box)
	bound := s.measure(nil)
	s.w.Spend(int64(300 + 40*s.frame.Slots()))
	if rounding := work.Rounding(s.Precision); bound > rounding && len(box) > 0 && len(box) <= taylor.MaxParams {
		if s.x == nil {
			s.x = taylor.SpaceOf(len(box)).New(len(box), 1)
		}
		for i, x := range box {
			s.x[i].SetSymbol(x, 1+i)
		}
		s.models.Run(s.frame, s.x, &s.x[0])
		bound = s.measure(s.models.V)
		s.w.Spend(int64(s.frame.Slots() * (120 + s.x[0].Pairs())))
	}
	if bound <= work.Rounding(s.Precision) {
		s.discarded = max(s.discarded, bound)
		return
	}
	centre := make([]float64, len(box))
	for i, x := range box {
		if centre[i] = x.Mid(); isDiscrete(s.vars[i]) {
			centre[i] = math.Floor(centre[i])
		}
	}
	if s.try(centre) {
		s.climb(box)
	}
	heap.Push(&s.boxes, measured{box, bound, depth})
}

// try reports whether the point is the worst so far.
func (s *sweep) try(y []float64) bool {
	copy(s.slots, y)
	s.w.Spend(int64(40 + 8*len(s.slots)))
	miss := s.Estimate(s.slots)
	if miss <= s.highest {
		return false
	}
	s.highest, s.worst = miss, slices.Clone(y)
	return true
}

// climb makes the worst point worse by a compass search, which needs no derivatives.
func (s *sweep) climb(box []interval.Interval) {
	for step, tries := 0.5, 0; step > 1e-7 && tries < 60 && s.highest < 1e9; tries++ {
		improved := false
		for i, x := range box {
			for _, direction := range []float64{-step, step} {
				y := slices.Clone(s.worst)
				if y[i] += direction * min(x.Width(), 4+math.Abs(y[i])); isDiscrete(s.vars[i]) {
					y[i] = math.Round(y[i])
				}
				y[i] = s.inner(i).Clamp(y[i])
				improved = s.try(y) || improved
			}
		}
		if !improved {
			step /= 3
		}
	}
}

// inner returns the range of a variable, rounded inward so that an instance stays in it.
func (s *sweep) inner(i int) interval.Interval {
	x, b := s.whole[i], s.formula.Bindings[i]
	if b.Lo != nil && !isDiscrete(b.Var) {
		x.Lo = min(s.term(b.Lo).Hi, x.Hi)
	}
	if b.Hi != nil && !isDiscrete(b.Var) {
		x.Hi = max(s.term(b.Hi).Lo, x.Lo)
	}
	return x
}

// split halves the side that has shrunk least, if any can be.
func (s *sweep) split(m measured) bool {
	side, widest := -1, 0.0
	for i, x := range m.box {
		share := x.Width() / s.whole[i].Width()
		if !s.whole[i].IsBounded() {
			share = min(x.Width()/(1+x.Mig()), 4/math.Log(3+x.Mig()))
		}
		if x.Width() > 1e-14*(1e-6+x.Mig()) && x.Mig() < 1e300 && share > widest && s.matters[i] {
			side, widest = i, share
		}
	}
	if side < 0 {
		return false
	}
	halves := m.box[side].Halves()
	if isDiscrete(s.vars[side]) {
		halves = m.box[side].WholeHalves()
	}
	for _, half := range halves {
		box := slices.Clone(m.box)
		box[side] = half
		s.add(box, m.depth+1)
	}
	return true
}
