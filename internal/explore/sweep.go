// Package explore maps which initial values of some variables reach a model's goal.
//
// It promises that a cell which it calls unreachable is proved so as a whole, and that what it
// prints of such a cell is rounded inward. A witness speaks only for its point. It assumes that
// bmc, with one thread and a counted effort, gives the same answer each time.
//
// The space is a fixed grid, cut into tiles. A tile is halved along every axis until it is
// refuted, has witnesses at all its corners, or is one step wide: a paving, as in Jaulin and
// Walter's set inversion (Automatica, 1993), with samples in place of an inner test. A map is
// thus a function of the answers about cells, so a sweep that is shared out, or killed and
// resumed, gives the same map as one run.
package explore

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A Cell is a box with its verdict. Unsat holds for all of it; a witness speaks only for
// the point at which it starts.
type Cell struct {
	Box     Box
	Verdict solver.Verdict
	Witness *bmc.Trace

	// These describe the witness, as in [bmc.Result].
	Miss       float64
	NeedsDelta bool
}

// A Sweep makes a map, or a share of one.
type Sweep struct {
	Model   *drh.Model
	Options bmc.Options
	Axes    []Axis

	// Shard, from 0, and Shards pick the share. With no Shards it is the whole.
	Shard, Shards int

	// Decided, unless it is nil, is told of each new answer, one at a time.
	Decided func(Cell) error

	// Recalled, if it is set, makes Run use only known answers.
	Recalled bool

	mu    sync.Mutex
	known map[string]Cell
}

// Learn adds an answer from an earlier sweep with the same model, options and axes.
func (s *Sweep) Learn(c Cell) {
	if s.known == nil {
		s.known = map[string]Cell{}
	}
	s.known[c.Box.key()] = c
}

// An Unfinished error names the tile, from 0, in which a recalled sweep lacks an answer.
type Unfinished struct{ Tile int }

func (Unfinished) Error() string { return "the sweep is not finished" }

// cellEffort is the work for one depth of one cell. It is counted, not timed.
const cellEffort = 0.25

// Run returns the cells that tile the share, in a fixed order.
func (s *Sweep) Run(ctx context.Context, jobs int) ([]Cell, error) {
	tiles := wholeBox(s.Axes).tiles()
	queue := make(chan int, len(tiles))
	for i := s.Shard; i < len(tiles); i += max(s.Shards, 1) {
		queue <- i
	}
	close(queue)

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	cells := make([][]Cell, len(tiles))
	var workers sync.WaitGroup
	for range max(jobs, 1) {
		workers.Go(func() {
			for i := range queue {
				var err error
				cells[i], err = s.cover(ctx, tiles[i])
				if errors.Is(err, Unfinished{}) {
					err = Unfinished{i}
				}
				if err != nil {
					stop(err)
					return
				}
			}
		})
	}
	workers.Wait()
	return slices.Concat(cells...), context.Cause(ctx)
}

// cover spends its work on the border. A box that has witnesses in the smallest cells at
// all its corners is not split, and nor is one that is proved unreachable.
func (s *Sweep) cover(ctx context.Context, b Box) (cells []Cell, err error) {
	corners := b.corners()
	first, err := s.decide(ctx, corners[0])
	if err != nil {
		return nil, err
	}
	settled := len(corners) == 1
	whole := first
	switch {
	case settled:
	case first.Verdict == solver.Unsat:
		whole, err = s.decide(ctx, b)
		settled = whole.Verdict == solver.Unsat
	case first.Witness != nil:
		settled, err = s.haveWitnesses(ctx, corners[1:])
	}
	if err != nil {
		return nil, err
	}
	if settled {
		whole.Box = b
		return []Cell{whole}, nil
	}
	for _, part := range b.halves() {
		more, err := s.cover(ctx, part)
		if err != nil {
			return nil, err
		}
		cells = append(cells, more...)
	}
	return cells, nil
}

func (s *Sweep) haveWitnesses(ctx context.Context, boxes []Box) (bool, error) {
	for _, b := range boxes {
		cell, err := s.decide(ctx, b)
		if err != nil || cell.Witness == nil {
			return false, err
		}
	}
	return true, nil
}

func (s *Sweep) decide(ctx context.Context, b Box) (Cell, error) {
	s.mu.Lock()
	cell, known := s.known[b.key()]
	s.mu.Unlock()
	switch {
	case known:
		return cell, nil
	case s.Recalled:
		return cell, Unfinished{}
	}
	options := s.Options
	options.Solver.Jobs = 1
	options.Effort = cellEffort
	result, err := bmc.Check(ctx, s.startingIn(b), options)
	if err := errors.Join(err, context.Cause(ctx)); err != nil {
		return cell, err
	}
	cell = Cell{b, result.Verdict, result.Witness, result.Miss, result.NeedsDelta}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Learn(cell)
	if s.Decided != nil {
		err = s.Decided(cell)
	}
	return cell, err
}

// startingIn returns the model with only the runs that start in a box.
func (s *Sweep) startingIn(b Box) *drh.Model {
	model := *s.Model
	for i, a := range s.Axes {
		x := model.Variables[a.Variable].Now
		model.Init = smt.And(model.Init, smt.Le(smt.Float(a.At(b[i][0])), x), smt.Le(x, smt.Float(a.At(b[i][1]))))
	}
	return &model
}
