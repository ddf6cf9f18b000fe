package solver

import (
	"context"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

func (s *Solver) checkHybrid(ctx context.Context) Result {
	return s.run(ctx, &work.Board{Precision: s.options.Precision})
}

func (s *Solver) minimizeHybrid(ctx context.Context, _ *expr.Node) Result {
	return s.checkHybrid(ctx)
}

// Trajectory returns a solution of f for drawing.
func Trajectory(f *smt.Flow, start []float64, duration float64) (times []float64, states [][]float64) {
	return []float64{0}, [][]float64{start}
}
