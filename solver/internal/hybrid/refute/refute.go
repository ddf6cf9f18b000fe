// Package refute proves that a plan has no run, by deciding which enclosures to ask for.
//
// It promises that the cells whose enclosures exclude the goal cover all runs. Everything else
// here is a heuristic, which bears on time but not on soundness: which side to split, when to raise
// the level, and when to give up.
//
// The method is branch and bound. All runs are first enclosed at once. If that does not exclude the
// goal, the free values are halved, by their blame for the error, until every cell does. The cells
// and their enclosures are kept for the next plan, which is mostly the same with one more stage.
package refute

import (
	"errors"
	"slices"
	"strconv"

	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Refuter keeps what it has learned of the stages that stay from one plan to the next. Its zero
// value is ready for use.
type Refuter struct {
	encloser enclose.Encloser
	settings enclose.Settings // for all runs at once
	trail    enclose.Trail
	forest   forest
	recorded recordedTrails
}

// A Listener hears how a refutation goes. Any part may be nil.
type Listener struct {
	// Suspect gets choices of the first stage that could not be excluded.
	Suspect func(*plan.Exit, []float64)

	// FellShort gets the place up to which an unsplit cell was enclosed, and the variable that is most to
	// blame for its error, or "".
	FellShort func(end enclose.Place, blamed string)

	// Crowded is called if many locations are reached, which other methods may like better.
	Crowded func()

	// Log gets the steps of the proof.
	Log *proof.Log
}

// Reasons why Refute gives up.
var (
	ErrTooClose = errors.New("floating point cannot tell whether the goal is reached")
	ErrLost     = errors.New("a flow could not be enclosed: it may blow up, or meet a singular rate")
)

const (
	// A layer of that many locations is crowded. Once a first enclosure has failed, fewer are.
	crowd             = 40
	crowdAfterFailure = 4

	// lastLevelAtOnce is the finest level at which all runs are enclosed at once. Such layers serve
	// the depths to come, but beyond it their sets multiply faster than cells do.
	lastLevelAtOnce = 2
)

// Refute returns nil if the plan has no run, and otherwise why it could not show that.
func (r *Refuter) Refute(w *work.Worker, graph *plan.Graph, listener Listener) error {
	result, err := r.atOnce(w, graph.Stages, listener)
	if err != nil || !result.Reached {
		return err
	}
	listener.noteLayer(r.trail.Locations(), crowdAfterFailure)
	roots, err := rootsOf(w, graph)
	if err != nil {
		return err
	}
	canSplit := slices.ContainsFunc(roots, cell.canSplitStart)
	for r.settings.Level < lastLevelAtOnce && (result.Coarse || result.Lost != nil || !canSplit) {
		r.settings.Level++
		r.settings.Hasty = canSplit
		result, err = r.atOnce(w, graph.Stages, listener)
		if err != nil || !result.Reached {
			return err
		}
	}
	listener.Log.Line("choices")
	return r.forest.exclude(w, graph, roots, listener)
}

// atOnce encloses all runs, from the last layer that is still valid.
func (r *Refuter) atOnce(w *work.Worker, stages []*plan.Stage, listener Listener) (enclose.Result, error) {
	question := enclose.Question{Stages: stages, Layer: func(locations int) { listener.noteLayer(locations, crowd) }}
	result, err := r.encloser.Enclose(w, question, r.settings, &r.trail)
	if err == nil && !result.Reached {
		listener.Log.Line("enclose-all", strconv.Itoa(r.settings.Level))
	}
	return result, err
}

func (l Listener) noteLayer(locations, crowd int) {
	if l.Crowded != nil && locations >= crowd {
		l.Crowded()
	}
}

// Prefix makes one coarse attempt. If that refutes the stages, it returns how many of the
// first ones are enough for it.
func (r *Refuter) Prefix(w *work.Worker, stages []*plan.Stage) (int, error) {
	result, err := r.atOnce(w, stages, Listener{})
	if err == nil && result.Reached {
		err = ErrTooClose
	}
	if stage, found := r.trail.DeadEnd(); found {
		return stage + 1, err
	}
	return len(stages), err
}
