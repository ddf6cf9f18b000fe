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
// and bound on that miss, the worst box first. At all times each point of the ranges is
// in a box of the heap, or in one whose bound counts in settled.
type sweep struct {
	*Certifier
	*gauge
	domain  *domain
	matters []bool // by variable: the body or a range holds it
	x       []taylor.Model
	enough  float64 // a miss that is mere rounding

	boxes   boxes
	settled float64 // the largest bound of a box that is no longer kept

	worst   []float64 // the point with the largest miss so far
	highest float64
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

const (
	// mostBoxes bounds the memory of one sweep.
	mostBoxes = 2_000_000

	// polishing is the work for a bound, or a counterexample, that is better than needed.
	polishing = 5 * work.Millisecond

	// hopeless is the share of δ above which a miss makes a counterexample worth more than
	// a certificate, which would take very small boxes.
	hopeless = 0.75
)

func (c *Certifier) forall(f *expr.Node) float64 {
	s := c.newSweep(f)
	if s.domain.whole == nil {
		return 0
	}
	s.add(slices.Clone(s.domain.whole), 0)
	s.refine()
	bound := s.settled
	if len(s.boxes) > 0 {
		bound = max(bound, s.boxes[0].bound)
	}
	c.slack[f] = s.enough
	if min(bound, s.highest) > s.enough {
		c.Counterexamples = append(c.Counterexamples, Counterexample{f, c.Graph.Instance(f, s.worst), s.worst})
	}
	return bound
}

func (c *Certifier) newSweep(f *expr.Node) *sweep {
	s := &sweep{Certifier: c, domain: c.newDomain(f.Bindings), highest: math.Inf(-1)}
	for _, v := range s.domain.vars {
		s.matters = append(s.matters, holds(f, v))
	}
	s.gauge = newGauge(s.domain.vars, c.Graph.Tightener()(f.Args[0]))
	for i := len(s.domain.vars); i < len(s.frame.Vars); i++ {
		s.frame.V[i] = c.coordinate(s.frame.Vars[i])
		s.slots[i] = s.frame.V[i].Lo
	}
	copy(s.frame.V, s.domain.whole)
	s.enough = c.slackOf(s.gauge, func(i int) float64 { return s.frame.V[i].Mag() })
	return s
}

// refine splits the worst box until the formula is seen to hold or to fail.
func (s *sweep) refine() {
	began := s.w.Spent()
	deadline := work.Cost(math.MaxInt64)
	for len(s.boxes) > 0 {
		top := s.boxes[0]
		if top.bound <= s.Precision {
			deadline = min(deadline, 2*s.w.Spent()-began+polishing)
		}
		// A counterexample that is nearly the worst cuts off the most candidates.
		nearlyWorst := s.highest > top.bound/2 || s.w.Spent()-began > polishing
		fails := s.highest > hopeless*s.Precision && nearlyWorst
		if fails || s.w.Spent() > deadline || s.w.Stopped() || len(s.boxes) > mostBoxes {
			return
		}
		heap.Pop(&s.boxes)
		if !s.split(top) {
			s.settled = max(s.settled, top.bound)
		}
	}
}

// add measures a box, and keeps it unless its miss is mere rounding.
func (s *sweep) add(box []interval.Interval, depth int) {
	if !s.domain.narrow(box) {
		return
	}
	bound := s.boundOn(box)
	if bound <= s.enough {
		s.settled = max(s.settled, bound)
		return
	}
	centre := make([]float64, len(box))
	for i, x := range box {
		centre[i] = x.Mid()
		if isDiscrete(s.domain.vars[i]) {
			centre[i] = math.Floor(centre[i])
		}
	}
	if s.try(centre) {
		s.climb(box)
	}
	heap.Push(&s.boxes, measured{box, bound, depth})
}

// boundOn bounds the miss on a box by intervals and, if they leave one, by Taylor models.
func (s *sweep) boundOn(box []interval.Interval) float64 {
	copy(s.frame.V, box)
	bound := s.measure(nil)
	s.w.Spend(int64(300 + 40*s.frame.Slots()))
	if bound <= s.enough || len(box) == 0 || len(box) > taylor.MaxParams {
		return bound
	}
	if s.x == nil {
		s.x = taylor.SpaceOf(len(box)).New(len(box), 1)
	}
	for i, x := range box {
		s.x[i].SetSymbol(x, 1+i)
	}
	s.models.Run(s.frame, s.x, &s.x[0])
	s.w.Spend(int64(s.frame.Slots() * (120 + s.x[0].Pairs())))
	return s.measure(s.models.V)
}

// try moves a point into the ranges, and reports whether it is the worst so far.
func (s *sweep) try(y []float64) bool {
	s.w.Spend(int64(40 + 8*len(s.slots)))
	if !s.domain.clampDependent(y) {
		return false
	}
	copy(s.slots, y)
	miss := s.Estimate(s.slots)
	if miss <= s.highest {
		return false
	}
	s.highest = miss
	s.worst = slices.Clone(y)
	return true
}

// The compass search only improves a counterexample, so none of these affects a verdict.
const (
	firstStep  = 0.5  // as a share of the box
	finestStep = 1e-7 // below which a smooth maximum changes by less than rounding
	stepShrink = 3
	mostRounds = 60
	farReach   = 4   // in a wide box, a step is a share of this plus the value's own size
	plainMiss  = 1e9 // a miss so large that a worse one would only strain the simplex
)

// climb makes the worst point worse by a compass search, which needs no derivatives.
func (s *sweep) climb(box []interval.Interval) {
	step := firstStep
	for round := 0; round < mostRounds && step > finestStep && s.highest < plainMiss; round++ {
		improved := false
		for i, x := range box {
			for _, direction := range []float64{-step, step} {
				y := slices.Clone(s.worst)
				y[i] += direction * min(x.Width(), farReach+math.Abs(y[i]))
				if isDiscrete(s.domain.vars[i]) {
					y[i] = math.Round(y[i])
				}
				y[i] = s.domain.inner[i].Clamp(y[i])
				improved = s.try(y) || improved
			}
		}
		if !improved {
			step /= stepShrink
		}
	}
}

// A side is not split once floats can hardly tell its halves apart, or would overflow.
const (
	finestShare = 1e-14 // of the size of its values
	leastSize   = 1e-6  // that counts for values near 0
	largestSize = 1e300
)

// split halves the side that has shrunk least, if any can be.
func (s *sweep) split(m measured) bool {
	side, widest := -1, 0.0
	for i, x := range m.box {
		share := shareOf(x, s.domain.whole[i])
		splittable := x.Width() > finestShare*(leastSize+x.Mig()) && x.Mig() < largestSize
		if s.matters[i] && splittable && share > widest {
			side, widest = i, share
		}
	}
	if side < 0 {
		return false
	}
	halves := m.box[side].Halves()
	if isDiscrete(s.domain.vars[side]) {
		halves = m.box[side].WholeHalves()
	}
	for _, half := range halves {
		box := slices.Clone(m.box)
		box[side] = half
		s.add(box, m.depth+1)
	}
	return true
}

// shareOf says how much of a range a side still spans. In an unbounded range that is the
// side's relative width, under a cap that falls slowly with the distance, so that a tail
// does not take every split.
func shareOf(x, whole interval.Interval) float64 {
	if whole.IsBounded() {
		return x.Width() / whole.Width()
	}
	return min(x.Width()/(1+x.Mig()), 4/math.Log(3+x.Mig()))
}
