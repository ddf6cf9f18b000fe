package cli

import (
	"context"
	"fmt"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/bmc"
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
type samplingOptions struct{ runs int }

const (
	defaultRuns = 8
	mostRuns    = 10_000
)

func (*samplingOptions) flags() []urfave.Flag {
	return []urfave.Flag{&urfave.UintFlag{Name: "runs", Value: defaultRuns, Usage: "draw `N` runs"}}
}

func (o *samplingOptions) read(c *urfave.Context) error {
	if c.Uint("runs") > mostRuns {
		return fmt.Errorf("--runs is beyond the limit of %d", mostRuns)
	}
	o.runs = int(c.Uint("runs"))
	return nil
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
	samples, err := bmc.Simulate(ctx, model.Model, question, cmd.sampling.runs)
	status.stop()
	if err != nil {
		return err
	}
	if len(samples) < cmd.sampling.runs {
		con.warn(fmt.Sprintf("warning: %v, with %d of %d runs done", context.Cause(ctx), len(samples), cmd.sampling.runs))
		con.conclude(solver.Unknown)
	}
	page.Samples = append([]bmc.Sample{}, samples...)
	con.answer(func() {
		if con.json {
			err = report.Line(con.out, report.NewSimulation(samples, con.takeWarnings()))
		} else if !con.quiet {
			report.Samples(con.out, samples)
		}
	})
	if err != nil {
		return err
	}
	return cmd.pictures.draw(con, page)
}
