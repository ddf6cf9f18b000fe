package cli

import (
	"context"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

// caveats returns the reasons why a result may mean less than it seems to.
func caveats(ctx context.Context, model *drh.Model, question bmc.Options, result bmc.Result) []string {
	found := prose.WidePrecision(model, result, solver.New(question.Solver).Precision())
	if result.Verdict == solver.Unsat {
		found = append(found, bmc.Warnings(ctx, model, question)...)
	}
	return found
}
