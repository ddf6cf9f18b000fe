package solver

import (
	"context"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

func (s *Solver) checkArithmetic(ctx context.Context) Result {
	return s.run(ctx, &work.Board{Precision: s.options.Precision})
}

func (s *Solver) minimizeArithmetic(ctx context.Context, _ *expr.Node) Result {
	return s.checkArithmetic(ctx)
}
