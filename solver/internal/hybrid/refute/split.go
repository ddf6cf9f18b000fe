package refute

import (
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
	listener Listener
	numbered atomic.Int64
	failure  atomic.Pointer[error]
}

func newSplitting(graph *plan.Graph, listener Listener, roots int) *splitting {
	s := &splitting{graph: graph, listener: listener}
	s.numbered.Store(int64(roots))
	return s
}

// run returns nil if no run starts in the cells.
func (s *splitting) run(w *work.Worker, cells []cell) error {
	proved := work.Explore(w, cells, func(w *work.Worker) work.Visitor[cell] {
		v := &visitor{splitting: s, worker: w}
		return func(c cell, push func(cell)) bool {
			err := v.refine(c, push)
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
}

func (v *visitor) enclose(c cell) (enclose.Result, error) {
	return v.encloser.Enclose(v.worker, cellQuestion(v.worker, v.graph, &c.Cell), c.settings, nil)
}

func cellQuestion(w *work.Worker, graph *plan.Graph, c *enclose.Cell) enclose.Question {
	viable := func(stage int, e *plan.Exit) bool { return graph.Viable(w, stage, e) }
	return enclose.Question{Stages: graph.Stages, Cell: c, Viable: viable}
}

// triesHarderEvery is how many splits lie between the cells that spend more on a lost enclosure.
const triesHarderEvery = 4

func (c cell) triesHarder() bool { return c.splits%triesHarderEvery == 0 }

// attempt encloses the runs from a cell. If that is lost, it now and then tries the other
// way of keeping time, and the cell keeps the one that gets further.
func (v *visitor) attempt(c *cell) (enclose.Result, error) {
	first, err := v.enclose(*c)
	if err != nil || !first.Reached || first.Lost == nil || !c.triesHarder() {
		return first, err
	}
	other := *c
	other.settings.Aligned = !c.settings.Aligned
	other.settings.Hasty = true
	second, err := v.enclose(other)
	if second.Lost == nil || first.Lost.Before(*second.Lost) {
		c.settings.Aligned = other.settings.Aligned
	}
	return second, err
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
	result, err := v.attempt(&c)
	if err != nil {
		return err
	}
	if !result.Reached {
		v.logExcluded(c)
		return nil
	}
	if v.listener.Suspect != nil {
		v.listener.Suspect(c.Exit, c.centre())
	}
	c.measure(result.Extents)
	side := c.side(result.Extents, result.Blame)
	switch {
	case c.settings.Level < enclose.MaxLevel && (side < 0 || c.wantsHigherLevel(result)):
		c.settings.Level++
		c.settings.Hasty = false
		push(c)
	case side >= 0:
		v.split(c, side, result.Extents[side], push)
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

func (v *visitor) split(c cell, side int, extent interval.Interval, push func(cell)) {
	halves := c.halve(side, extent)
	halves[1].number = v.numbered.Add(1)
	parts := [2]interval.Interval{halves[0].Sides[side], halves[1].Sides[side]}
	v.listener.Log.Append([]byte(proof.Split(c.number, halves[1].number, strconv.Itoa(side), parts)))
	for _, half := range halves {
		half.settings.Hasty = !half.triesHarder()
		push(half)
	}
}

func (v *visitor) logExcluded(c cell) {
	rule := "enclose"
	if c.settings.Aligned {
		rule = "enclose-aligned"
	}
	v.listener.Log.Line(rule, strconv.FormatInt(c.number, 10), strconv.Itoa(c.settings.Level))
}
