package cli

import (
	"context"
	"fmt"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/output"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
)

// A simulateCommand draws sample runs of a model.
type simulateCommand struct {
	questionOptions
	sampling samplingOptions
	pictures pictureOptions
}

func (cmd *simulateCommand) options() []optionGroup {
	return []optionGroup{&cmd.sampling, &cmd.model, &cmd.runs, &cmd.search, formOptions{}, &cmd.pictures}
}

// samplingOptions say what to sample.
type samplingOptions struct {
	runs      int
	runsGiven bool
	steps     int // of time in the table; 0 leaves them to the integrator
}

const (
	defaultRuns = 8
	mostRuns    = 10_000
	mostSteps   = 10_000_000
)

func (*samplingOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		&urfave.UintFlag{Name: "runs", Value: defaultRuns, Usage: "draw `N` runs", DefaultText: "8, or 1 if nothing is uncertain"},
		&urfave.UintFlag{Name: "steps", Usage: "write each run to --csv at `N` + 1 evenly spaced times", DefaultText: "uneven"},
	}
}

func (o *samplingOptions) read(c *urfave.Context) error {
	if c.Uint("runs") > mostRuns {
		return fmt.Errorf("--runs is beyond the limit of %d", mostRuns)
	}
	if c.IsSet("steps") && (c.Uint("steps") == 0 || c.Uint("steps") > mostSteps) {
		return fmt.Errorf("--steps must be from 1 to the limit of %d", mostSteps)
	}
	o.runs = int(c.Uint("runs"))
	o.runsGiven = c.IsSet("runs")
	o.steps = int(c.Uint("steps"))
	return nil
}

// draw returns the samples, and how many there should be.
func (o *samplingOptions) draw(ctx context.Context, model *loadedModel, question bmc.Options) ([]bmc.Sample, int, error) {
	count := o.runs
	certainStart := !o.runsGiven && observe.HasOneStart(model.Model)
	isCertain := !o.runsGiven && model.conversion != nil && model.conversion.IsCertain
	if isCertain || certainStart && observe.HasNoJumps(model.Model) {
		count = 1
	}
	samples, err := bmc.Simulate(ctx, model.Model, question, count)
	if certainStart && count > 0 && len(samples) == count && observe.AreAlike(samples) {
		return samples[:1], 1, err
	}
	return samples, count, err
}

func (cmd *simulateCommand) run(ctx context.Context, con *console, args []string) error {
	model, err := cmd.load(ctx, con, args)
	if err != nil {
		return err
	}
	question := cmd.question()
	cmd.pictures.drawByDefault(con)
	page, err := cmd.pictures.newPage(model, question)
	if err != nil {
		return err
	}
	con.enter("while simulating")
	status := con.showProgress("simulating")
	samples, wanted, err := cmd.sampling.draw(ctx, model, question)
	status.stop()
	if err != nil {
		return err
	}
	if len(samples) < wanted {
		con.warn(fmt.Sprintf("warning: %v, with %d of %d runs done", context.Cause(ctx), len(samples), wanted))
		con.conclude(solver.Unknown)
	}
	arrivals, err := observe.Arrivals(model.Model, samples, question.MinDepth)
	if err != nil {
		return err
	}
	page.Steps = cmd.sampling.steps
	page.Samples = append([]bmc.Sample{}, samples...)
	con.answer(func() {
		if con.json {
			err = report.Line(con.out, report.NewSimulation(samples, arrivals, con.takeWarnings()))
		} else if !con.quiet || !output.IsStandard(cmd.pictures.csv) { // then the table stands alone
			report.Samples(con.out, samples, arrivals, con.quiet)
		}
	})
	if err != nil {
		return err
	}
	return cmd.pictures.draw(con, page)
}
