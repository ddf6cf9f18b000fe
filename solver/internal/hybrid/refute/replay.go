package refute

import (
	"cmp"
	"errors"

	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

var (
	errLevel   = errors.New("there is no such level")
	errReached = errors.New("the enclosure does not exclude the goal")
)

// A step of a proof that does not close as recorded may take this many times its own work, plus the
// allowance, to be closed in another way. That covers a few splits of every side, and still rejects
// a false claim soon.
const (
	mendingFactor    = 100
	mendingAllowance = work.Second
)

// Confirm returns nil if it shows that a cell, or the whole plan if that is nil, holds no run. It
// first tries the settings that a proof has recorded. Another release may have chosen them, so if
// they fall short, it refines the cell within a bound on work, and reports that.
func (r *Refuter) Confirm(
	w *work.Worker, graph *plan.Graph, recorded *enclose.Cell, settings enclose.Settings,
) (refined bool, err error) {
	if settings.Level < 0 || settings.Level > enclose.MaxLevel {
		return false, errLevel
	}
	before := w.Spent()
	question, trail := enclose.Question{Stages: graph.Stages}, &r.trail
	if recorded != nil {
		question, trail = cellQuestion(w, graph, recorded), r.recorded.borrow(graph, recorded)
		defer r.recorded.used.keep(trail)
	}
	result, err := r.encloser.Enclose(w, question, settings, trail)
	if err != nil || !result.Reached {
		return false, err
	}
	budget := mendingFactor*(w.Spent()-before) + mendingAllowance
	err = w.Within(budget, func(w *work.Worker) error {
		if recorded == nil {
			return new(Refuter).Refute(w, graph, Listener{})
		}
		start := cell{Cell: *recorded, node: &node{settings: settings}, whole: recorded.Sides}
		return new(forest).exclude(w, graph, []cell{start}, Listener{})
	})
	if err != nil {
		return false, errReached
	}
	return true, nil
}

// recordedTrails keeps the trails of the cells in the proof for one plan, since the proof for the next
// mostly has the same cells.
type recordedTrails struct {
	graph         *plan.Graph
	present, last map[enclose.CellKey]*enclose.Trail
	used          memory
}

func (r *recordedTrails) borrow(graph *plan.Graph, c *enclose.Cell) *enclose.Trail {
	if graph != r.graph {
		for _, unused := range r.last {
			r.used.borrow(unused)
		}
		r.graph, r.last, r.present = graph, r.present, map[enclose.CellKey]*enclose.Trail{}
	}
	key := c.Key()
	trail := cmp.Or(r.last[key], &enclose.Trail{})
	delete(r.last, key)
	r.used.borrow(trail)
	r.present[key] = trail
	return trail
}
