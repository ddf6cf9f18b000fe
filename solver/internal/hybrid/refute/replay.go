package refute

import (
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
		question, trail = cellQuestion(w, graph, recorded), nil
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
		start := cell{Cell: *recorded, settings: settings, whole: recorded.Sides}
		return newSplitting(graph, Listener{}, 1).run(w, []cell{start})
	})
	if err != nil {
		return false, errReached
	}
	return true, nil
}
