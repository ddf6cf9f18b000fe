package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/prose"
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
		ConfigText: model.configText(),
	}
}

func (cmd *exploreCommand) run(ctx context.Context, con *console, args []string) error {
	prepareUnknownMap(con, cmd.search.precision())
	model, err := cmd.load(ctx, con, args)
	if err != nil {
		return err
	}
	if cmd.sweep.shards == 1 {
		cmd.pictures.drawByDefault(con)
	}
	page, err := cmd.pictures.newPage(model, cmd.question(), cmd.sweep.save)
	if err != nil {
		return err
	}
	earlier, err := readEarlierWork(cmd.sweep.save)
	if err != nil {
		return err
	}
	header := cmd.header(model)
	header.Widened = earlier == nil || earlier.Sweep > 1 // the cells of version 1 are for the ranges as declared
	sweep, widenings, err := header.sweep(model.Model)
	if err != nil {
		return err
	}
	header.Widened = widenings != nil
	cells, err := cmd.fill(ctx, con, sweep, header, earlier)
	switch {
	case err != nil:
		return err
	case cmd.sweep.shards > 1:
		con.note(fmt.Sprintf("share %d of %d is saved in %s", cmd.sweep.shard, cmd.sweep.shards, cmd.sweep.save))
		return nil
	}
	presentMap(ctx, con, page, model.path(), sweep, cells, widenings)
	return cmd.pictures.draw(con, page)
}

// fill decides the cells of this share, and keeps each answer if that is asked for.
func (cmd *exploreCommand) fill(
	ctx context.Context, con *console, sweep *explore.Sweep, header sweepHeader, earlier *savedSweep,
) (cells []explore.Cell, err error) {
	save := func(explore.Cell) error { return nil }
	advice := "with --save FILE, a sweep can be resumed"
	if cmd.sweep.save != "" {
		file, failure := openJournal(cmd.sweep.save, header, earlier)
		if failure != nil {
			return nil, failure
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		save = file.add
		advice = "run the same command again to go on"
	}
	if earlier != nil {
		if err := earlier.teach(sweep); err != nil {
			return nil, err
		}
	}
	con.enter("before the map was finished; " + advice)
	status := con.showProgress("exploring")
	defer status.stop()
	decided := 0
	sweep.Shard = cmd.sweep.shard - 1
	sweep.Shards = cmd.sweep.shards
	sweep.Decided = func(c explore.Cell) error {
		decided++
		status.update(fmt.Sprintf("%d cells decided", decided), func() {})
		return save(c)
	}
	return sweep.Run(ctx, cmp.Or(cmd.search.solver.Jobs, runtime.GOMAXPROCS(0)))
}

// prepareUnknownMap gives a program that reads JSON an answer even if the map is given up.
func prepareUnknownMap(con *console, precision float64) {
	con.ifGivenUp(func(out io.Writer, reason error) {
		if con.json {
			_ = report.Line(out, report.NewAnswer(solver.Unknown, reason, nil, precision, con.began)) // out is watched
		}
	})
}

// presentMap prints a finished map, and puts it on the page.
func presentMap(
	ctx context.Context, con *console, page *viz.Page,
	path string, sweep *explore.Sweep, cells []explore.Cell, widenings []string,
) {
	m := &explore.Map{Axes: sweep.Axes, Cells: cells}
	show := func(out io.Writer, warnings []string) {
		switch {
		case con.json:
			_ = report.Line(out, report.NewMap(m, warnings)) // out is watched
		case con.quiet:
			fmt.Fprintln(out, strings.Join(m.Findings(), "\n"))
		default:
			fmt.Fprintln(out, strings.Join(m.Sentences(), "\n"))
			fmt.Fprintf(out, "The map is about each run with %s.\n", prose.RunsAsked(sweep.Options))
		}
	}
	con.ifGivenUp(func(out io.Writer, _ error) { show(out, widenings) })
	con.enter("while looking for warnings")
	page.Model = sweep.Model
	page.Map = m
	page.Warnings = slices.Concat(widenings, sweep.Warnings(ctx, cells))
	con.answerWith(path, page.Warnings, func(warnings []string) { show(con.out, warnings) })
}
