package reach

import (
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/dreach-go/dreach/solver/internal/plan"
	"github.com/dreach-go/dreach/solver/internal/proof"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A cell is a part of the choices of one exit of the first stage.
type cell struct {
	exit          *plan.Exit
	box, whole    box
	level, splits int
	number        int64 // in the proof
}

func roots(w *work.Worker, graph *plan.Graph) (cells []cell, err error) {
	moves, err := graph.Stages[0].Start().Moves(w)
	for _, m := range moves {
		for _, e := range m.Exits {
			if g := newPass().gate(e.Transfer); newPass().gate(m.Entry).admits(nil) && g.admits(nil) && graph.Viable(w, 0, e) {
				b := slices.Clone(g.boxes.V[:len(e.Choices)])
				cells = append(cells, cell{exit: e, box: b, whole: b, number: int64(len(cells))})
			}
		}
	}
	return cells, err
}

// side picks the choice to split by its blame and by how much of it is left, or -1.
func (c cell) side(blame []float64) int {
	total, best, highest := 1e-300, -1, 0.0
	for _, b := range blame {
		total += b
	}
	for i, x := range c.box {
		score := 0.1 * x.Width() / c.whole[i].Width()
		if !c.whole[i].IsBounded() {
			score = 0.1 * min(1, x.Width()/(1+x.Mig()))
		}
		if blame != nil {
			score += blame[i] / total
		}
		if x.Width() > 1e-9*(1e-3+x.Mig()) && x.Mig() < 1e15 && score > highest {
			best, highest = i, score
		}
	}
	return best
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
	p.stage, p.last, p.root = 0, len(stages) == 1, append(box{}, c.box...)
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

// refine encloses the runs from a cell, and replaces it by finer ones if that fails.
func (p *pass) refine(stages []*plan.Stage, c cell, push func(cell), listener Listener, numbered *atomic.Int64) error {
	if err := p.enclose(stages, c); err != nil {
		return err
	} else if !p.reached {
		listener.Log.Line("enclose", strconv.FormatInt(c.number, 10), strconv.Itoa(c.level))
		return nil
	}
	if centre := make([]float64, len(c.box)); listener.Suspect != nil {
		for i, x := range c.box {
			centre[i] = x.Mid()
		}
		listener.Suspect(c.exit, centre)
	}
	side, patience := c.side(p.blame), 6*len(wideSides(c.whole, math.MaxInt))
	if p.coarse {
		patience /= 3
	}
	switch {
	case c.level < maxLevel && (side < 0 || p.coarse && c.level == 0 || c.splits > patience*(c.level+1)):
		c.level++
		push(c)
	case side >= 0:
		c.splits++
		halves, other := c.box[side].Halves(), numbered.Add(1)
		listener.Log.Append([]byte(proof.Split(c.number, other, strconv.Itoa(side), halves)))
		for _, half := range halves {
			c.box = slices.Clone(c.box)
			c.box[side] = half
			push(c)
			c.number = other
		}
	case p.lost:
		return ErrLost
	default:
		return ErrTooClose
	}
	return nil
}
