package enclose

import (
	"errors"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// These are the enclosures alone, with nothing that decides what to try, for checking proofs.

var (
	errLevel   = errors.New("there is no such level")
	errReached = errors.New("the enclosure does not exclude the goal")
)

// ExcludesAll returns nil if one enclosure of all runs, at that level, shows that there is none.
func (r *Refuter) ExcludesAll(w *work.Worker, stages []*plan.Stage, level int) error {
	if level < 0 || level > maxLevel {
		return errLevel
	} else if level != r.level {
		r.level, r.stages = level, nil
	}
	err := r.whole(w, stages)
	if errors.Is(err, ErrTooClose) {
		return errReached
	}
	return err
}

// A Start is an exit of the first stage, with the ranges of its choices and of the later sides.
type Start struct {
	Exit *plan.Exit
	Box  []interval.Interval
}

// Starts returns starts that hold all runs, and a function that returns nil if an enclosure
// at some level, with or without aligning, shows that there is no run from a start.
func Starts(w *work.Worker, graph *plan.Graph) (starts []Start, excludes func(s Start, level int, aligned bool) error, err error) {
	cells, err := roots(w, graph)
	for _, c := range cells {
		starts = append(starts, Start{c.exit, c.box})
	}
	p := viablePass(w, graph)
	return starts, func(s Start, level int, aligned bool) error {
		if level < 0 || level > maxLevel {
			return errLevel
		} else if err := p.enclose(graph.Stages, cell{exit: s.Exit, box: s.Box, level: level, aligned: aligned}); err != nil || !p.reached {
			return err
		}
		return errReached
	}, err
}
