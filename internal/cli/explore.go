package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
	"github.com/dreach-go/dreach/viz"
)

// An exploreCommand maps which values of some parameters reach the goal.
type exploreCommand struct {
	questionOptions
	sweep    sweepOptions
	pictures pictureOptions
}

func (cmd *exploreCommand) options() []optionGroup {
	return []optionGroup{&cmd.sweep, &cmd.model, &cmd.runs, &cmd.search, formOptions{}, &cmd.pictures}
}

// sweepOptions say which map to make, and which share of it.
type sweepOptions struct {
	over, resolution string
	save             string // the file of the journal
	shard, shards    int    // shard counts from 1
}

const mostShards = 10_000

func (*sweepOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		repeatable("over", "vary the initial values of `VARIABLES`, such as a,b or a=0:2"),
		&urfave.StringFlag{
			Name: "resolution", Usage: "split cells down to `R`: a width, or a share such as 1/64",
			DefaultText: "1/1024 for one variable, 1/64 for two",
		},
		valued("save", "keep the work in `FILE`, and resume from it"),
		&urfave.StringFlag{Name: "shard", Value: "1/1", Usage: "do only share `I/N` of the cells, for merge to join"},
	}
}

func (o *sweepOptions) read(c *urfave.Context) error {
	o.over = strings.Join(c.StringSlice("over"), ",")
	o.resolution = c.String("resolution")
	o.save = c.String("save")
	shard := c.String("shard")
	_, err := fmt.Sscanf(shard+"\n", "%d/%d\n", &o.shard, &o.shards)
	switch {
	case err != nil || o.shard < 1 || o.shard > o.shards || o.shards > mostShards:
		return fmt.Errorf("--shard must be I/N with I from 1 to N, and N at most %d, not %q", mostShards, shard)
	case o.over == "":
		return errors.New("explore needs --over, with the variables to vary")
	case o.shards > 1 && o.save == "":
		return errors.New("--shard needs --save, for the file that merge will read")
	}
	return nil
}

func (cmd *exploreCommand) header(model *loadedModel) sweepHeader {
	file, _ := source.Decode(model.path(), model.inputs[0].data) // it has been parsed
	return sweepHeader{
		Sweep:      sweepVersion,
		Name:       filepath.Base(model.path()),
		problem:    newProblem(model, cmd.question()),
		Over:       cmd.sweep.over,
		Resolution: cmd.sweep.resolution,
		Precision:  cmd.search.precision(),
		Seed:       cmd.search.solver.Seed,
		Shard:      cmd.sweep.shard,
		Shards:     cmd.sweep.shards,
		Model:      file.Text,
	}
}

func (cmd *exploreCommand) run(ctx context.Context, con *console, args []string) error {
	model, err := cmd.load(ctx, con, args)
	if err != nil {
		return err
	}
	header := cmd.header(model)
	sweep, err := header.sweep(model.Model)
	if err != nil {
		return err
	}
	cmd.pictures.drawByDefault(con)
	page, err := cmd.pictures.newPage(model, cmd.question(), cmd.sweep.save)
	if err != nil {
		return err
	}
	save := func(explore.Cell) error { return nil }
	if cmd.sweep.save != "" {
		journal, err := openJournal(cmd.sweep.save, header, sweep)
		if err != nil {
			return err
		}
		defer journal.Close()
		save = journal.add
	}
	status := con.showProgress("exploring")
	decided := 0
	sweep.Shard = cmd.sweep.shard - 1
	sweep.Shards = cmd.sweep.shards
	sweep.Decided = func(c explore.Cell) error {
		decided++
		status.update(fmt.Sprintf("%d cells decided", decided), func() {})
		return save(c)
	}
	cells, err := sweep.Run(ctx, cmp.Or(cmd.search.solver.Jobs, runtime.GOMAXPROCS(0)))
	status.stop()
	switch {
	case ctx.Err() != nil:
		advice := "with --save FILE, a sweep can be resumed"
		if cmd.sweep.save != "" {
			advice = "run the same command again to go on"
		}
		con.warn(fmt.Sprintf("the map is not finished: %v; %s", context.Cause(ctx), advice))
		con.conclude(solver.Unknown)
		return nil
	case err != nil:
		return err
	case cmd.sweep.shards > 1:
		con.warn(fmt.Sprintf("share %d of %d is saved in %s", cmd.sweep.shard, cmd.sweep.shards, cmd.sweep.save))
		return nil
	}
	page.Map = &explore.Map{Axes: sweep.Axes, Cells: cells}
	return presentMap(con, &cmd.pictures, page)
}

func presentMap(con *console, pictures *pictureOptions, page *viz.Page) error {
	if con.json {
		if err := report.Line(con.out, report.NewMap(page.Map, con.takeWarnings())); err != nil {
			return err
		}
	} else {
		fmt.Fprintln(con.out, strings.Join(page.Map.Sentences(), "\n"))
	}
	return pictures.draw(con, page)
}
