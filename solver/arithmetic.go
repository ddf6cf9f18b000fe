package solver

import (
	"context"

	"github.com/dreach-go/dreach/solver/internal/certify"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

func (s *Solver) checkArithmetic(ctx context.Context) Result {
	return s.checkHybrid(ctx, false)
}

func (s *Solver) minimizeArithmetic(ctx context.Context, _ *expr.Node) Result {
	return s.checkArithmetic(ctx)
}

func (s *Solver) certifier(_ *work.Worker, formula *expr.Node) *certify.Certifier {
	return &certify.Certifier{Graph: s.graph, Formula: formula, Precision: s.options.Precision}
}
