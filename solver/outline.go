package solver

import (
	"context"
	"errors"
	"math"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/refute"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// Outline encloses the last flow of all solutions, for drawing. The variables are from its
// end vector, and here stand for its moving state. Each box has the least and greatest
// value of each over a short time. It fails unless the flows form a chain of steps.
func (s *Solver) Outline(ctx context.Context, vars []*smt.Term) (boxes [][][2]float64, err error) {
	if !s.stage() {
		return nil, errors.New("the formula's flows are not a chain of steps")
	}
	var slices []enclose.Slice
	err = s.alone(ctx, func(w *work.Worker) (err error) {
		slices, err = refute.Outline(w, s.hybrid.chain.Stages)
		return err
	})
	for _, slice := range slices {
		box := make([][2]float64, len(vars))
		for i, v := range vars {
			box[i] = [2]float64{math.Inf(-1), math.Inf(1)}
			if x, known := slice[s.lowering.Known(v)]; known {
				box[i] = [2]float64{x.Lo, x.Hi}
			}
		}
		boxes = append(boxes, box)
	}
	return boxes, err
}
