// Package explore maps which initial values of some variables reach a model's goal.
//
// A map is a function of the answers to questions about cells of a fixed grid, and each
// answer is deterministic. So a sweep that is shared out, or killed and resumed, gives the
// same map as one run.
package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A Box is, for each axis, the steps from which and to which a cell reaches.
type Box [][2]int

func (b Box) key() string { return fmt.Sprint([][2]int(b)) }

// A Cell is a box with its verdict. Unsat holds for all of it; a witness speaks only for
// the point at which it starts.
type Cell struct {
	Box     Box
	Verdict solver.Verdict
	Witness *bmc.Trace
	Miss    float64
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
	whole := make(Box, len(s.Axes))
	for i, a := range s.Axes {
		whole[i][1] = a.Steps
	}
	tiles := []Box{whole}
	for len(tiles) < 16<<(2*min(len(whole)-1, 1)) && len(tiles[0].halves()) > 1 {
		var finer []Box
		for _, tile := range tiles {
			finer = append(finer, tile.halves()...)
		}
		tiles = finer
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	cells, queue := make([][]Cell, len(tiles)), make(chan int, len(tiles))
	for i := s.Shard; i < len(tiles); i += max(s.Shards, 1) {
		queue <- i
	}
	close(queue)
	var workers sync.WaitGroup
	for range max(jobs, 1) {
		workers.Go(func() {
			for i := range queue {
				var err error
				if cells[i], err = s.cover(ctx, tiles[i]); errors.Is(err, Unfinished{}) {
					stop(Unfinished{i})
				} else if err != nil {
					stop(err)
				}
			}
		})
	}
	workers.Wait()
	return slices.Concat(cells...), context.Cause(ctx)
}

// halves cuts each side that is longer than one step.
func (b Box) halves() []Box {
	parts := []Box{slices.Clone(b)}
	for i, side := range b {
		if mid := (side[0] + side[1]) / 2; mid > side[0] {
			for _, low := range parts {
				high := slices.Clone(low)
				low[i][1], high[i][0] = mid, mid
				parts = append(parts, high)
			}
		}
	}
	return parts
}

// cover spends its work on the border. A box that has witnesses in the smallest cells at
// all its corners is not split, and nor is one that is proved unreachable.
func (s *Sweep) cover(ctx context.Context, b Box) (cells []Cell, err error) {
	parts := b.halves()
	var corner, first Cell
	witnesses := 0
	for k, part := range parts {
		for i := range part {
			if part[i][0] == b[i][0] {
				part[i][1] = b[i][0] + 1
			} else {
				part[i][0] = b[i][1] - 1
			}
		}
		if corner, err = s.decide(ctx, part); err != nil {
			return nil, err
		} else if k == 0 {
			first = corner
		}
		if corner.Witness == nil {
			break
		}
		witnesses++
	}
	if first.Box = b; len(parts) == 1 || witnesses == len(parts) {
		return []Cell{first}, nil
	}
	if witnesses == 0 && first.Verdict == solver.Unsat {
		if all, err := s.decide(ctx, b); err != nil || all.Verdict == solver.Unsat {
			return []Cell{all}, err
		}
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

func (s *Sweep) decide(ctx context.Context, b Box) (Cell, error) {
	s.mu.Lock()
	cell, known := s.known[b.key()]
	s.mu.Unlock()
	if known {
		return cell, nil
	} else if s.Recalled {
		return cell, Unfinished{}
	}
	model, options := *s.Model, s.Options
	for i, a := range s.Axes {
		x := model.Variables[a.Variable].Now
		model.Init = smt.And(model.Init, smt.Le(smt.Float(a.At(b[i][0])), x), smt.Le(x, smt.Float(a.At(b[i][1]))))
	}
	options.Solver.Jobs, options.Effort = 1, cellEffort
	result, err := bmc.Check(ctx, &model, options)
	if err = errors.Join(err, context.Cause(ctx)); err != nil {
		return cell, err
	}
	cell = Cell{Box: b, Verdict: result.Verdict, Witness: result.Witness, Miss: result.Miss}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.Learn(cell); s.Decided != nil {
		err = s.Decided(cell)
	}
	return cell, err
}
