// Package enclose proves that a plan has no run, by enclosing all states that runs can
// be in after each stage.
//
// Sets are Taylor models in the free variables, so they keep their shape through
// flows, guards and resets. Each location holds a bounded number of them, which stops
// paths from multiplying. When the enclosure is too loose to exclude the goal, the
// search splits the free variables and durations, or keeps more sets apart.
package enclose

import (
	"errors"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Refuter keeps the layers of the stages that stay from one formula to the next.
type Refuter struct {
	pass   *pass
	stages []*plan.Stage
	layers []*layer // after each of stages
	level  int      // at which the layers were computed

	crowded func()
}

// A Listener hears how a refutation goes. Any part may be nil.
type Listener struct {
	// Suspect gets choices of the first stage that could not be excluded.
	Suspect func(*plan.Exit, []float64)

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

// maxLevel is where keeping more sets apart stops paying.
const maxLevel = 7

func start() *layer {
	return &layer{[]*plan.Exit{{}}, [][]*set{{{space: taylor.SpaceOf(0)}}}}
}

// Refute returns nil if the plan has no run, and otherwise why it could not show that.
func (r *Refuter) Refute(w *work.Worker, graph *plan.Graph, listener Listener) error {
	r.crowded = listener.Crowded
	defer func() { r.crowded = nil }()
	atOnce := func() error {
		err := r.whole(w, graph.Stages)
		if err == nil {
			listener.Log.Line("enclose-all", strconv.Itoa(r.level))
		}
		return err
	}
	if err := atOnce(); !errors.Is(err, ErrTooClose) {
		return err
	}
	r.noteCrowd(4)
	roots, err := roots(w, graph)
	if err != nil {
		return err
	}
	// Finer layers also serve the depths to come.
	canSplit := slices.ContainsFunc(roots, func(c cell) bool { return c.side(c.choices(), nil) >= 0 })
	for r.level < 2 && (r.pass.coarse || r.pass.lost || !canSplit) {
		r.level, r.stages, r.pass.hasty = r.level+1, nil, canSplit
		if err = atOnce(); !errors.Is(err, ErrTooClose) {
			return err
		}
	}
	listener.Log.Line("choices")
	var numbered atomic.Int64
	numbered.Store(int64(len(roots)))
	failure := make(chan error, 1)
	proved := work.Explore(w, roots, func(w *work.Worker) work.Visitor[cell] {
		p := viablePass(w, graph)
		return func(c cell, push func(cell)) bool {
			err := p.refine(graph.Stages, c, push, listener, &numbered)
			if err != nil {
				select {
				case failure <- err:
				default:
				}
			}
			return err == nil
		}
	})
	if proved {
		return nil
	} else if len(failure) > 0 {
		return <-failure
	}
	return plan.ErrStopped
}

// whole tries all runs at once, and starts from the last layer that is still valid.
func (r *Refuter) whole(w *work.Worker, stages []*plan.Stage) error {
	if r.pass == nil {
		r.pass = newPass()
	}
	kept := min(len(r.stages), len(stages)-1)
	for kept > 0 && r.stages[kept-1] != stages[kept-1] {
		kept--
	}
	r.stages, r.layers = r.stages[:kept], r.layers[:kept]
	p := r.pass
	p.w, p.level, p.reached = w, r.level, false
	defer p.count()
	for p.stage = kept; ; p.stage++ {
		r.noteCrowd(40)
		before := start()
		if p.stage > 0 {
			before = r.layers[p.stage-1]
		}
		p.last = p.stage == len(stages)-1
		after, err := p.advance(stages[p.stage], before)
		switch {
		case err != nil:
			return err
		case p.reached:
			return ErrTooClose
		case p.last:
			return nil
		}
		r.stages, r.layers = append(r.stages, stages[p.stage]), append(r.layers, after)
	}
}

func (r *Refuter) noteCrowd(locations int) {
	if n := len(r.layers); r.crowded != nil && n > 0 && len(r.layers[n-1].exits) >= locations {
		r.crowded()
	}
}

// Prefix makes one coarse attempt. If that refutes the stages, it returns how many of the
// first ones are enough for it.
func (r *Refuter) Prefix(w *work.Worker, stages []*plan.Stage) (int, error) {
	err := r.whole(w, stages)
	if empty := slices.IndexFunc(r.layers, func(l *layer) bool { return l.exits == nil }); empty >= 0 {
		return empty + 1, err
	}
	return len(stages), err
}

func (p *pass) count() {
	p.w.Count("validated steps", p.steps)
	p.w.Count("reachability passes", 1)
	p.steps = 0
}
