package enclose

import (
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A cell is a part of the choices of one exit of the first stage, and of the later sides.
type cell struct {
	exit          *plan.Exit
	box, whole    box
	level, splits int
	number        int64 // in the proof

	hasty, aligned bool // as in a pass
}

func roots(w *work.Worker, graph *plan.Graph) (cells []cell, err error) {
	moves, err := graph.Stages[0].Start().Moves(w)
	for _, m := range moves {
		for _, e := range m.Exits {
			if g := newPass().gate(e.Transfer); newPass().gate(m.Entry).admits(nil) && g.admits(nil) && graph.Viable(w, 0, e) {
				b := slices.Concat(g.boxes.V[:len(e.Choices)], laterSides(len(graph.Stages)))
				cells = append(cells, cell{exit: e, box: b, whole: b, number: int64(len(cells))})
			}
		}
	}
	return cells, err
}

// side picks one of the extents to split, by its blame and by how much of it is left, or -1.
func (c cell) side(extents box, blame []float64) int {
	total, mostLeft := floats.Sum(blame)+1e-300, 1e-300
	for i, x := range extents {
		mostLeft = max(mostLeft, c.left(i, x))
	}
	// A join forgets what is to blame, and free durations lead to joins. There, blame may
	// not make one side much finer than the others.
	mayForget := slices.ContainsFunc(extents[len(c.exit.Choices):], isWide)
	best, highest := -1, 0.0
	for i, x := range extents {
		share := 0.0
		if blame != nil {
			share = blame[i] / total
		}
		if mayForget {
			share *= c.left(i, x) / mostLeft / 2
		}
		if score := 0.1*c.left(i, x) + share; !x.IsEmpty() && x.Width() > 1e-9*(1e-3+x.Mig()) && x.Mig() < 1e15 && score > highest {
			best, highest = i, score
		}
	}
	return best
}

// left returns the share of a side that x makes up.
func (c cell) left(side int, x interval.Interval) float64 {
	switch whole := c.whole[side]; {
	case x.IsEmpty() || x.IsPoint():
		return 0
	case whole.IsBounded():
		return x.Width() / whole.Width()
	}
	return min(1, x.Width()/(1+x.Mig()))
}

func (c cell) choices() box { return c.box[:len(c.exit.Choices)] }

// triesHarder tells the cells that spend more on a lost enclosure: those of every fourth split.
func (c cell) triesHarder() bool { return c.splits%4 == 0 }

// measure takes the first extent that each later side shows as its whole.
func (c *cell) measure(extents box) {
	c.whole = slices.Clone(c.whole)
	for i := len(c.exit.Choices); i < len(extents); i++ {
		if !c.whole[i].IsBounded() && isWide(extents[i]) {
			c.whole[i] = extents[i]
		}
	}
}

func viablePass(w *work.Worker, graph *plan.Graph) *pass {
	p := newPass()
	p.w, p.viable = w, func(stage int, e *plan.Exit) bool { return graph.Viable(w, stage, e) }
	return p
}

// enclose follows the runs from a cell, and leaves in p.reached whether any may pass.
func (p *pass) enclose(stages []*plan.Stage, c cell) error {
	defer p.count()
	p.level, p.reached, p.lost, p.blame = c.level, false, false, make([]float64, len(c.box))
	p.stage, p.last, p.root = 0, len(stages) == 1, append(box{}, c.choices()...)
	p.later.reset(c)
	p.aligned, p.hasty = c.aligned, c.hasty
	p.next, p.groups = &layer{}, map[string]*group{}
	p.leave(c.exit, start().sets[0][0], nil, 1, nil)
	p.root = nil
	states := p.close()
	for p.stage = 1; p.stage < len(stages) && !p.reached; p.stage++ {
		var err error
		p.last = p.stage == len(stages)-1 && p.outline == nil
		if states, err = p.advance(stages[p.stage], states); err != nil {
			return err
		}
	}
	if p.w.Stopped() {
		return plan.ErrStopped
	}
	return nil
}

// attempt encloses the runs from a cell. If that is lost, it now and then tries the other
// way of keeping time, and the cell keeps the one that gets further.
func (p *pass) attempt(stages []*plan.Stage, c *cell) error {
	if err := p.enclose(stages, *c); err != nil || !p.reached || !p.lost || !c.triesHarder() {
		return err
	}
	other, progress := *c, p.progress
	other.aligned, other.hasty = !c.aligned, true
	err := p.enclose(stages, other)
	if !p.lost || p.progress > progress {
		c.aligned = other.aligned
	}
	return err
}

// refine encloses the runs from a cell, and replaces it by finer ones if that fails.
func (p *pass) refine(stages []*plan.Stage, c cell, push func(cell), listener Listener, numbered *atomic.Int64) error {
	if err := p.attempt(stages, &c); err != nil {
		return err
	} else if !p.reached {
		rule := "enclose"
		if c.aligned {
			rule = "enclose-aligned"
		}
		listener.Log.Line(rule, strconv.FormatInt(c.number, 10), strconv.Itoa(c.level))
		return nil
	}
	if centre := make([]float64, len(c.choices())); listener.Suspect != nil {
		for i, x := range c.choices() {
			centre[i] = x.Mid()
		}
		listener.Suspect(c.exit, centre)
	}
	extents := p.later.extents()
	c.measure(extents)
	side, patience := c.side(extents, p.blame), 6*len(wideSides(c.whole, math.MaxInt))
	if p.coarse {
		patience /= 3
	}
	switch {
	case c.level < maxLevel && (side < 0 || p.coarse && c.level == 0 || c.splits > patience*(c.level+1)):
		c.level, c.hasty = c.level+1, false
		push(c)
	case side >= 0:
		c.splits++
		c.hasty = !c.triesHarder()
		halves, other := extents[side].Halves(), numbered.Add(1)
		halves[0].Lo, halves[1].Hi = c.box[side].Lo, c.box[side].Hi
		listener.Log.Append([]byte(proof.Split(c.number, other, strconv.Itoa(side), halves)))
		for _, half := range halves {
			c.box = slices.Clone(c.box)
			c.box[side] = half
			push(c)
			c.number = other
		}
	case c.hasty:
		c.hasty = false
		push(c)
	case p.lost:
		return ErrLost
	default:
		return ErrTooClose
	}
	return nil
}
