package refute

import (
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A splitting refines cells until each is excluded. Its workers share it.
type splitting struct {
	graph    *plan.Graph
	forest   *forest
	listener Listener
	numbered atomic.Int64
	failure  atomic.Pointer[error]
}

// exclude returns nil if no run of the plan starts in the roots, which have one exit each.
func (f *forest) exclude(w *work.Worker, graph *plan.Graph, roots []cell, listener Listener) error {
	f.turnTo(graph.Stages)
	f.recall(roots)
	s := &splitting{graph: graph, forest: f, listener: listener}
	s.numbered.Store(int64(len(roots)))
	proved := work.Explore(w, roots, func(w *work.Worker) work.Visitor[cell] {
		v := &visitor{splitting: s, worker: w, habits: habits{}}
		return func(c cell, push func(cell)) bool {
			err := v.visit(c, push)
			if err != nil {
				s.failure.CompareAndSwap(nil, &err)
			}
			return err == nil
		}
	})
	switch {
	case proved:
		return nil
	case s.failure.Load() != nil:
		return *s.failure.Load()
	}
	return plan.ErrStopped
}

// A visitor is one worker of a splitting.
type visitor struct {
	*splitting
	worker   *work.Worker
	encloser enclose.Encloser
	habits   habits
}

// visit excludes a cell, or pushes finer ones that cover it.
func (v *visitor) visit(c cell, push func(cell)) error {
	if c.excludedIn == v.forest.plan {
		v.exclude(c)
		return nil
	}
	v.forest.used.borrow(&c.trail)
	defer v.forest.used.keep(&c.trail)
	if c.split == nil {
		return v.refine(c, push)
	}
	return v.revisit(c, push)
}

// revisit goes down through a cell that was split before, unless it can now be excluded whole.
func (v *visitor) revisit(c cell, push func(cell)) error {
	if c.isWorthATry(v.forest.plan) {
		c.settings.Hasty = true
		result, err := v.enclose(c)
		if err != nil {
			return err
		}
		c.triedIn = v.forest.plan
		c.isLost = result.Lost != nil
		if !result.Reached {
			v.exclude(c)
			return nil
		}
	}
	v.descend(c, c.split, push)
	return nil
}

func (v *visitor) enclose(c cell) (enclose.Result, error) {
	return v.encloser.Enclose(v.worker, cellQuestion(v.worker, v.graph, &c.Cell), c.settings, &c.trail)
}

func cellQuestion(w *work.Worker, graph *plan.Graph, c *enclose.Cell) enclose.Question {
	viable := func(stage int, e *plan.Exit) bool { return graph.Viable(w, stage, e) }
	return enclose.Question{Stages: graph.Stages, Cell: c, Viable: viable}
}

// triesHarderEvery is how many splits lie between the cells that spend more on a lost enclosure.
const triesHarderEvery = 4

func triesHarder(splits int) bool { return splits%triesHarderEvery == 0 }

// mayChangeWay lets a cell go back on aligning only once. Small cells gain from it as large ones do.
func (c cell) mayChangeWay() bool {
	return triesHarder(c.splits) && (!c.settings.Aligned || c.splits <= triesHarderEvery)
}

// attempt encloses the runs from a cell. If that is lost, it now and then tries the other
// way of keeping time, and the cell keeps the one that gets further.
func (v *visitor) attempt(c cell) (enclose.Result, error) {
	first, err := v.enclose(c)
	if err != nil || !first.Reached || first.Lost == nil || !c.mayChangeWay() {
		return first, err
	}
	other := c
	other.node = &node{settings: c.settings}
	other.settings.Aligned = !c.settings.Aligned
	other.settings.Hasty = true
	second, err := v.enclose(other)
	if err != nil || !second.Outlasts(first) {
		return first, err
	}
	c.settings.Aligned = other.settings.Aligned
	c.trail = other.trail
	return second, nil
}

// How many splits of each wide side come before the level rises. Hulls shrink little by splitting,
// so a coarse set gets fewer.
const (
	splitsPerLevel       = 6
	coarseSplitsPerLevel = 2
)

func (c cell) wantsHigherLevel(result enclose.Result) bool {
	patience := splitsPerLevel * c.dimension()
	if result.Coarse {
		patience = coarseSplitsPerLevel * c.dimension()
	}
	return result.Coarse && c.settings.Level == 0 || c.splits > patience*(c.settings.Level+1)
}

// refine encloses the runs from a cell, and replaces it by finer ones if that fails.
func (v *visitor) refine(c cell, push func(cell)) error {
	if side, ok := v.habits.foresee(c); ok {
		v.descend(c, v.newSplit(c, side, c.Sides[side]), push)
		return nil
	}
	result, err := v.attempt(c)
	if err != nil {
		return err
	}
	if !result.Reached {
		v.habits.forget(c)
		v.exclude(c)
		return nil
	}
	if v.listener.Suspect != nil {
		v.listener.Suspect(c.Exit, c.centre())
	}
	c.measure(result.Extents)
	side := c.side(result.Extents, result.Blame)
	v.noteShortfall(c, result, side)
	switch {
	case c.settings.Level < enclose.MaxLevel && (side < 0 || c.wantsHigherLevel(result)):
		c.settings.Level++
		c.settings.Hasty = false
		push(c)
	case side >= 0:
		v.habits.learn(c, side, result.Lost != nil)
		v.descend(c, v.newSplit(c, side, result.Extents[side]), push)
	case c.settings.Hasty:
		c.settings.Hasty = false
		push(c)
	case result.Lost != nil:
		return ErrLost
	default:
		return ErrTooClose
	}
	return nil
}

func (v *visitor) noteShortfall(c cell, result enclose.Result, side int) {
	if c.splits > 0 || v.listener.FellShort == nil {
		return
	}
	blamed := ""
	if 0 <= side && side < len(c.Exit.Choices) {
		blamed = v.graph.Stages[0].Name(c.Exit.Choices[side])
	}
	v.listener.FellShort(result.End(), blamed)
}

func (v *visitor) newSplit(c cell, side int, extent interval.Interval) *split {
	half := node{settings: c.settings}
	half.settings.Hasty = !triesHarder(c.splits + 1)
	s := &split{side: side, extent: extent, whole: c.whole, halves: [2]node{half, half}}
	c.trail = enclose.Trail{}
	if v.forest.used.admitsSplit() {
		c.split = s
	}
	return s
}

// descend pushes the halves of a cell.
func (v *visitor) descend(c cell, s *split, push func(cell)) {
	added := c.whole[len(s.whole):] // a deeper plan has more sides
	c.whole = append(slices.Clip(s.whole), added...)
	halves := c.halve(s.side, s.extent)
	halves[1].number = v.numbered.Add(1)
	parts := [2]interval.Interval{halves[0].Sides[s.side], halves[1].Sides[s.side]}
	v.listener.Log.Append([]byte(proof.Split(c.number, halves[1].number, strconv.Itoa(s.side), parts)))
	for i, half := range halves {
		half.node = &s.halves[i]
		push(half)
	}
}

// exclude records that a cell holds no run.
func (v *visitor) exclude(c cell) {
	c.excludedIn = v.forest.plan
	rule := "enclose"
	if c.settings.Aligned {
		rule = "enclose-aligned"
	}
	v.listener.Log.Line(rule, strconv.FormatInt(c.number, 10), strconv.Itoa(c.settings.Level))
}
