package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/viz"
)

func modelFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "D", Usage: "set or override a macro, as `NAME=VALUE`"},
		&cli.StringFlag{Name: "goal", Usage: "replace the model's goals by `GOAL`, such as '@2 (x > 1)'"},
		&cli.StringFlag{Name: "ranges", Value: "ends", Usage: "declared ranges hold `WHEN`: at the ends of each flow, or always"},
	}
}

func depthFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "k", Usage: "at most `N` jumps, or inf for any number", DefaultText: "3"},
		&cli.StringFlag{Name: "u", Usage: "the same as -k `N`"},
		&cli.StringFlag{Name: "l", Usage: "at least `N` jumps", DefaultText: "0"},
		&cli.StringFlag{Name: "p", Usage: "follow only this `PATH` of modes, such as [1,2,1]"},
	}
}

func questionFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "minimize", Usage: "find the least value of `EXPR` in a goal state"},
		&cli.StringFlag{Name: "maximize", Usage: "find the greatest value of `EXPR` in a goal state"},
	}
}

func searchFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "precision", Usage: "accept a witness that misses by at most `D`", DefaultText: "0.001"},
		&cli.StringFlag{Name: "timeout", Usage: "give up after `T`: 30s, 5m, or a number of seconds"},
		&cli.UintFlag{Name: "jobs", Aliases: []string{"j"}, Usage: "use `N` threads", DefaultText: "all cores"},
		&cli.Uint64Flag{Name: "random-seed", Usage: "vary the search for witnesses by `N`"},
		&cli.StringFlag{Name: "cpuprofile", Hidden: true},
	}
}

func toggle(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true, Hidden: usage == ""}
}

func outputFlags() []cli.Flag {
	return []cli.Flag{
		toggle("json", "print one JSON object per answer, and nothing else"),
		toggle("quiet", "print only the verdict"),
	}
}

func verdictFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "proof", Usage: "save the evidence for unsat in `FILE`"},
		toggle("stats", "say where the time went"),
		toggle("verbose", "say more, such as what stops the runs after unsat"),
		toggle("z", "exit with 51 for delta-sat and 52 for unsat, as dReach does"),
	}
}

func pictureFlags() []cli.Flag {
	return []cli.Flag{
		toggle("visualize", "draw the answer on a page, NAME.html"),
		&cli.StringFlag{Name: "o", Usage: "write the page to `FILE`"},
		&cli.StringFlag{Name: "echarts", EnvVars: []string{"DREACH_ECHARTS"}, Usage: "put this copy of ECharts, a `FILE`, into the page"},
		&cli.StringFlag{Name: "plot", Usage: "write a figure to `FILE`: .svg, .png or .pdf"},
		&cli.StringFlag{Name: "csv", Usage: "write the trajectory, or the cells of a map, as a table to `FILE`"},
	}
}

func simulateFlags() []cli.Flag {
	return []cli.Flag{&cli.UintFlag{Name: "runs", Value: 8, Usage: "draw `N` runs"}}
}

func exploreFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "over", Usage: "vary the initial values of `VARIABLES`, such as a,b or a=0:2"},
		&cli.StringFlag{Name: "resolution", Usage: "split cells down to `R`: a width, or a share such as 1/64", DefaultText: "1/1024 for one variable, 1/64 for two"},
		&cli.StringFlag{Name: "save", Usage: "keep the work in `FILE`, and resume from it"},
		&cli.StringFlag{Name: "shard", Value: "1/1", Usage: "do only share `I/N` of the cells, for merge to join"},
	}
}

const (
	mostShards = 10_000
	mostRuns   = 10_000
)

func scriptFlags() []cli.Flag {
	return []cli.Flag{
		toggle("model", "print the values of a script's witness, and every digit of a model's"),
		toggle("in", ""), toggle("smtlib2-compliant", ""), toggle("no-precision-output", ""),
	}
}

func flags(groups ...func() []cli.Flag) (all []cli.Flag) {
	for _, group := range groups {
		all = append(all, group()...)
	}
	return all
}

// settings are the flags, checked.
type settings struct {
	name string // under which the program was started

	reading  drh.Options
	question bmc.Options
	timeout  time.Duration

	minimize, maximize                                      string
	page, echarts, csv, plot, proof, over, resolution, save string
	visualize, json, stats, verbose, quiet                  bool
	showModel, stdin, bareVerdict, standard                 bool
	byExitCode, forever, depthsGiven                        bool

	runs, shard, shards int

	legacy
}

func (s *settings) read(c *cli.Context) error {
	s.reading = drh.Options{Defines: c.StringSlice("D"), Goal: c.String("goal")}
	s.minimize, s.maximize = c.String("minimize"), c.String("maximize")
	s.page, s.echarts, s.csv = c.String("o"), c.String("echarts"), c.String("csv")
	s.visualize, s.json, s.stats = c.Bool("visualize") || s.page != "", c.Bool("json"), c.Bool("stats")
	s.verbose, s.quiet, s.byExitCode = c.Bool("verbose"), c.Bool("quiet"), c.Bool("z")
	s.showModel, s.stdin, s.standard, s.bareVerdict = c.Bool("model"), c.Bool("in"), c.Bool("smtlib2-compliant"), c.Bool("no-precision-output")
	s.question.Solver.Jobs, s.question.Solver.Seed = int(min(c.Uint("jobs"), 1024)), c.Uint64("random-seed")
	if s.minimize != "" && s.maximize != "" {
		return errors.New("give either --minimize or --maximize, not both")
	}
	s.proof, s.plot, s.over, s.resolution, s.save = c.String("proof"), c.String("plot"), c.String("over"), c.String("resolution"), c.String("save")
	if s.plot != "" && !slices.Contains(viz.PlotFormats(), extension(s.plot)) {
		return fmt.Errorf("--plot needs a file that ends in .svg, .png or .pdf, not %q", s.plot)
	} else if s.runs = int(min(c.Uint("runs"), mostRuns+1)); s.runs > mostRuns {
		return fmt.Errorf("--runs is beyond the limit of %d", mostRuns)
	}
	if shard := c.String("shard"); shard != "" {
		if _, err := fmt.Sscanf(shard+"\n", "%d/%d\n", &s.shard, &s.shards); err != nil || s.shard < 1 || s.shard > s.shards || s.shards > mostShards {
			return fmt.Errorf("--shard must be I/N with I from 1 to N, and N at most %d, not %q", mostShards, shard)
		}
	}
	ranges := c.String("ranges")
	if s.question.RangesAlways = ranges == "always"; ranges != "" && ranges != "ends" && ranges != "always" {
		return fmt.Errorf(`--ranges must be "ends" or "always", not %q`, ranges)
	}
	var err error
	if c.IsSet("precision") {
		if s.question.Solver.Precision, err = parsePrecision(c.String("precision")); err != nil {
			return err
		}
	}
	if c.IsSet("timeout") {
		if s.timeout, err = parseTimeout(c.String("timeout")); err != nil {
			return err
		}
	}
	return s.readDepths(c)
}

func parsePrecision(text string) (float64, error) {
	delta, err := strconv.ParseFloat(text, 64)
	if err != nil || !(delta > 0) || math.IsInf(delta, 0) {
		return 0, fmt.Errorf("the precision must be a positive number, not %q", text)
	}
	return delta, nil
}

func parseTimeout(text string) (time.Duration, error) {
	timeout, err := time.ParseDuration(text)
	if seconds, notANumber := strconv.ParseFloat(text, 64); notANumber == nil && seconds > 0 {
		timeout, err = max(time.Duration(min(seconds, 1e9)*float64(time.Second)), 1), nil
	}
	if err != nil || timeout <= 0 {
		return 0, fmt.Errorf("--timeout must be a positive time such as 30s, 5m or 10, not %q", text)
	}
	return timeout, nil
}

func (s *settings) readDepths(c *cli.Context) error {
	q := &s.question
	if c.IsSet("k") && c.IsSet("u") && c.String("k") != c.String("u") {
		return errors.New("-k and -u mean the same, but have different values")
	}
	q.MaxDepth, s.depthsGiven = 3, c.IsSet("k") || c.IsSet("u") || c.IsSet("l") || c.IsSet("p")
	for _, flag := range []struct {
		name  string
		depth *int
	}{{"l", &q.MinDepth}, {"k", &q.MaxDepth}, {"u", &q.MaxDepth}} {
		if !c.IsSet(flag.name) {
			continue
		}
		if c.String(flag.name) == "inf" && flag.name != "l" {
			s.forever, q.MaxDepth = true, bmc.MaxDepth
			continue
		}
		n, err := strconv.Atoi(c.String(flag.name))
		if *flag.depth = n; err != nil || n < 0 || n > bmc.MaxDepth {
			return fmt.Errorf("-%s must be a number of jumps from 0 to the limit of %d, not %q", flag.name, bmc.MaxDepth, c.String(flag.name))
		}
	}
	if c.IsSet("p") {
		if q.Path = strings.FieldsFunc(c.String("p"), func(r rune) bool { return strings.ContainsRune("[], ", r) }); len(q.Path) == 0 {
			return errors.New("-p needs a path of modes, such as [1,2,1]")
		}
		q.MinDepth, q.MaxDepth = len(q.Path)-1, len(q.Path)-1
	}
	switch optimizes := s.minimize+s.maximize != ""; {
	case s.forever && (optimizes || q.Path != nil || c.Command.Name != "dreach" && c.Command.Name != "check"):
		return errors.New("this needs a number of jumps, not inf")
	case s.proof != "" && (s.forever || optimizes):
		return errors.New("--proof has no rule for induction or for a bound on an objective; give a number of jumps and a goal")
	}
	if q.MinDepth > q.MaxDepth {
		return fmt.Errorf("-l %d is more than -k %d", q.MinDepth, q.MaxDepth)
	}
	return nil
}

// arrange puts the command first, then the flags, then the files, since urfave/cli
// stops reading flags at the first file. It also translates the originals' flags.
func (s *settings) arrange(app *cli.App, args []string) ([]string, error) {
	takesValue := map[string]bool{}
	for _, command := range append(app.Commands, &cli.Command{Flags: app.Flags}) {
		for _, flag := range command.Flags {
			_, isToggle := flag.(*cli.BoolFlag)
			for _, name := range flag.Names() {
				takesValue[name] = !isToggle
			}
		}
	}
	var command, options, files []string
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			files = append(files, args[i+1:]...)
			break
		} else if arg == "-" || !strings.HasPrefix(arg, "-") {
			if command == nil && files == nil && app.Command(arg) != nil {
				command = []string{arg}
			} else if files = append(files, arg); len(files) == 1 {
				s.afterModel = args[i+1:]
			}
			continue
		}
		name, value, hasValue := splitFlag(arg, takesValue)
		name, skipped, err := s.translate(name, hasValue, args[i+1:])
		switch i += skipped; {
		case err != nil:
			return nil, err
		case name == "":
		case hasValue:
			options = append(options, "--"+name+"="+value)
		case !takesValue[name]:
			options = append(options, "--"+name)
		case i+1 == len(args):
			return nil, fmt.Errorf("the flag %s needs a value", arg)
		default:
			i++
			options = append(options, "--"+name+"="+args[i])
		}
	}
	if files != nil {
		options = append(options, "--")
	}
	return slices.Concat(command, options, files), nil
}

// splitFlag also understands a value that touches a one-letter flag, as in -k10.
func splitFlag(arg string, takesValue map[string]bool) (name, value string, hasValue bool) {
	name, value, hasValue = strings.Cut(strings.TrimLeft(arg, "-"), "=")
	if _, known := takesValue[name]; !known && arg[1] != '-' && len(name) > 1 && takesValue[name[:1]] && (name[0] == 'D' || name[1] <= '9') {
		return name[:1], arg[2:], true
	}
	return strings.ReplaceAll(name, "_", "-"), value, hasValue
}
