// Package cli is the command line of dreach.
//
// It promises the commands, flags, exit codes and files of docs/commands.md. It decides
// nothing itself: verdicts come from bmc and solver, and their wording from report.
//
// Each command is a type in a file of its own, made of the groups of options that it
// takes. A group declares its flags and checks their values, so a flag is added in one
// place. Every model comes through [modelOptions.load], and every file is written by
// [output.Write]. The scripts in cmd/dreach/testdata test the whole program.
package cli

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"syscall"
	"time"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/output"
)

// Exit codes.
const (
	exitDecided     = 0
	exitError       = 1
	exitUnknown     = 3
	exitLegacySat   = 51
	exitLegacyUnsat = 52
	exitSignal      = 128 // plus the number of the signal
)

// A command is one thing that the program can be asked to do.
type command interface {
	// options lists the groups of flags that the command takes, in the order of its help.
	options() []optionGroup

	// run is called once every group has been read. args are the arguments that are not flags.
	// ctx ends with --timeout, a signal or the memory; see [watchdog].
	run(ctx context.Context, con *console, args []string) error
}

// commands lists all but [decideCommand], which runs when none is named.
func commands(con *console) []*urfave.Command {
	return []*urfave.Command{
		con.command(&solveCommand{}, "solve", "SCRIPT.smt2", "run an SMT-LIB script; - reads standard input"),
		con.command(&encodeCommand{}, "encode", "MODEL.drh", "print the formula for exactly -k jumps"),
		con.command(&simulateCommand{}, "simulate", "MODEL.drh", "draw sample runs; this proves nothing"),
		con.command(&exploreCommand{}, "explore", "--over a,b MODEL.drh",
			"map which values of some parameters reach the goal"),
		con.command(&mergeCommand{}, "merge", "FILE…", "join the shares that explore --shard saved into one map"),
		con.command(&checkCommand{}, "check", "FILE EVIDENCE",
			"check a witness saved with --json, or a proof saved with --proof"),
		con.command(&convertCommand{}, "convert", "MODEL.xml", "print an SBML or SpaceEx model and its question as .drh"),
		con.command(&examplesCommand{}, "examples", "[NAME]",
			"list the bundled models, or write one into the current folder"),
	}
}

// unreadOutput ends the work when standard output is a pipe that has lost its reader.
const unreadOutput = interruption(syscall.SIGPIPE)

func run(ctx context.Context, args []string, in io.Reader, out, log io.Writer) int {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	con := newConsole(args[0], in, out, log)
	con.out.unread = func() { cancel(unreadOutput) }
	app := newApp(con)
	line, err := parseLine(app, args[1:], &con.legacy)
	if err == nil {
		con.line = line
		err = app.RunContext(ctx, line.arranged())
	}
	return con.finish(ctx, err)
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return strings.Trim(info.Main.Version, "()")
	}
	return "devel"
}

func newApp(con *console) *urfave.App {
	decide := con.command(&decideCommand{}, "dreach", "", "")
	return &urfave.App{
		Name:      "dreach",
		Version:   version(),
		Usage:     "prove that a hybrid system cannot reach a goal, or find a run that does",
		UsageText: "dreach [flags] MODEL.drh\ndreach [flags] MODEL.xml\ndreach [flags] SCRIPT.smt2\ndreach COMMAND [flags] …",
		Description: "unsat is a proof that no run reaches the goal. delta-sat comes with a run that does,\n" +
			"to within the precision. unknown says why neither was shown. To begin:\n\n" +
			"   dreach examples bouncing_ball && dreach -k 10 bouncing_ball.drh --visualize",
		Flags:    decide.Flags,
		Commands: commands(con),
		Action: func(c *urfave.Context) error {
			if c.NArg() == 0 && con.line.given == nil {
				con.exit = exitError
				return urfave.ShowAppHelp(c)
			}
			return decide.Action(c)
		},
		Writer:                    con.out,
		ErrWriter:                 con.log,
		OnUsageError:              pointToHelp,
		ExitErrHandler:            func(*urfave.Context, error) {},
		DisableSliceFlagSeparator: true,
		HideHelpCommand:           true,
	}
}

func pointToHelp(_ *urfave.Context, err error, _ bool) error {
	return fmt.Errorf("%w; see dreach --help", err)
}

// command describes cmd to urfave/cli.
func (con *console) command(cmd command, name, arguments, usage string) *urfave.Command {
	groups := cmd.options()
	var flags []urfave.Flag
	for _, group := range groups {
		flags = append(flags, group.flags()...)
	}
	action := func(c *urfave.Context) error {
		for _, group := range groups {
			if err := group.read(c); err != nil {
				return err
			}
		}
		con.configure(c)
		ctx, cancel := withTimeout(c, con.began)
		defer cancel()
		args := c.Args().Slice()
		return profiled(c.String("cpuprofile"), args, func() error {
			return con.supervise(ctx, func() error { return cmd.run(ctx, con, args) })
		})
	}
	return &urfave.Command{
		Name: name, ArgsUsage: arguments, Usage: usage, Flags: flags, Action: action,
		OnUsageError: pointToHelp, HideHelpCommand: true,
	}
}

// withTimeout applies --timeout to the whole command. A script in a pipe applies it to each
// of its own commands instead.
func withTimeout(c *urfave.Context, began time.Time) (context.Context, context.CancelFunc) {
	var search searchOptions
	if c.IsSet("timeout") && !c.Bool("in") && c.Args().First() != "-" {
		search.timeout, _ = parseTimeout(c.String("timeout")) // its group has checked it
	}
	return search.limit(c.Context, began)
}

// profiled runs work, under the profiler if there is a path for the profile.
func profiled(path string, args []string, work func() error) error {
	if path == "" {
		return work()
	}
	if err := checkOutputs(named(args...), path); err != nil {
		return err
	}
	return output.Write(path, func(w io.Writer) error {
		if err := pprof.StartCPUProfile(w); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
		return work()
	})
}
