package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
	"github.com/dreach-go/dreach/viz"
)

// Enclosures for a picture cannot stop where the goal is out of reach, so they may cost far
// more than the proof. They get this long, and this many times as long as the proof took.
const (
	outlineTime   = 20 * time.Second
	outlineFactor = 5
)

// Where a proof covers all jumps and all time, its picture shows this many jumps at least.
const fewestJumpsDrawn = 8

// illustrate adds what there is to draw for a result that has no witness.
func illustrate(ctx context.Context, con *console, page *viz.Page) {
	switch {
	case page.Result.Verdict == solver.Unsat:
		addOutline(ctx, con, page)
	case page.Result.Witness == nil && page.Options.Path == nil:
		con.enter("while simulating runs for the picture")
		page.Examples = sampleWithin(ctx, outlineTime, page, page.Options)
	}
}

// addOutline adds the enclosures, and sample runs within them, to a page that shows unsat.
func addOutline(ctx context.Context, con *console, page *viz.Page) {
	allowed := outlineTime + outlineFactor*time.Since(con.began)
	con.enter("while enclosing the runs for the picture")
	status := con.showProgress("drawing")
	question := page.Options
	question.MinDepth = 0
	question.MaxDepth = page.Result.Depths[len(page.Result.Depths)-1].Jumps
	if question.AnyDepth && question.TimeLimit == nil {
		question.AnyDepth = false
		question.MaxDepth = max(question.MaxDepth, fewestJumpsDrawn)
	}
	if question.Path == nil { // samples keep to no path
		page.Examples = sampleWithin(ctx, allowed/4, page, question)
	}
	for _, sample := range page.Examples {
		question.MaxDepth = max(question.MaxDepth, len(sample.Steps)-1)
	}
	ctx, cancel := context.WithTimeout(ctx, allowed)
	defer cancel()
	var err error
	page.Outline, err = bmc.Enclose(ctx, page.Model, question)
	status.stop()
	switch {
	case err != nil && page.Outline == nil:
		con.note(fmt.Sprintf("warning: the enclosures are not drawn: %v", err))
	case err != nil:
		con.note(fmt.Sprintf("warning: the enclosures are drawn only for %s: %v", prose.Jumps(0, page.Outline.Jumps), err))
	}
}

// sampleWithin returns the runs that are found in time. A picture can do without them.
func sampleWithin(ctx context.Context, allowed time.Duration, page *viz.Page, question bmc.Options) []bmc.Sample {
	ctx, cancel := context.WithTimeout(ctx, allowed)
	defer cancel()
	sampling := samplingOptions{runs: defaultRuns}
	samples, _, _ := sampling.draw(ctx, &loadedModel{Model: page.Model}, question)
	return samples
}
