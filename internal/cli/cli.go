// Package cli is the command line of dreach.
//
// It promises the commands, flags, exit codes and files of docs/commands.md. It decides
// nothing itself: verdicts come from bmc and solver, and their wording from report.
//
// Each command is a type in a file of its own, made of the groups of options that it
// takes. A group declares its flags and checks their values, so a flag is added in one
// place. Every model comes through [modelOptions.load], and every file is written by
// [writeFile]. The scripts in cmd/dreach/testdata test the whole program.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"runtime/pprof"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/format/source"
)

// Exit codes.
const (
	exitDecided     = 0
	exitError       = 1
	exitUnknown     = 3
	exitLegacySat   = 51
	exitLegacyUnsat = 52
	exitInterrupted = 130
)

// A command is one thing that the program can be asked to do.
type command interface {
	// options lists the groups of flags that the command takes, in the order of its help.
	options() []optionGroup

	// run is called once every group has been read. args are the arguments that are not flags.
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
		con.command(&examplesCommand{}, "examples", "[NAME]",
			"list the bundled models, or write one into the current folder"),
	}
}

// Main runs the program as a process, with its signals and standard streams, and returns
// the exit code. args[0] is the name under which it was started.
func Main(args []string) int {
	tuneCollector()
	return run(watchSignals(), args, os.Stdin, os.Stdout, os.Stderr)
}

func run(ctx context.Context, args []string, in io.Reader, out, log io.Writer) int {
	con := newConsole(args[0], in, out, log)
	app := newApp(con)
	arranged, err := arrange(app, args[1:], &con.legacy)
	if err == nil {
		err = app.RunContext(ctx, append([]string{"dreach"}, arranged...))
	}
	if _, placed := errors.AsType[*source.Error](err); placed {
		fmt.Fprintln(con.log, err)
	} else if err != nil {
		fmt.Fprintln(con.log, "dreach:", err)
	}
	switch {
	case interrupted(ctx):
		return exitInterrupted
	case err != nil:
		return exitError
	}
	return con.exit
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
		UsageText: "dreach [flags] MODEL.drh\ndreach [flags] SCRIPT.smt2\ndreach COMMAND [flags] …",
		Description: "unsat is a proof that no run reaches the goal. delta-sat comes with a run that does,\n" +
			"to within the precision. unknown says why neither was shown. To begin:\n\n" +
			"   dreach examples bouncing_ball && dreach -k 10 bouncing_ball.drh --visualize",
		Flags:    decide.Flags,
		Commands: commands(con),
		Action: func(c *urfave.Context) error {
			if c.NArg() == 0 && !c.Bool("in") {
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
		return profiled(c.String("cpuprofile"), func() error { return cmd.run(c.Context, con, c.Args().Slice()) })
	}
	return &urfave.Command{
		Name: name, ArgsUsage: arguments, Usage: usage, Flags: flags, Action: action,
		OnUsageError: pointToHelp, HideHelpCommand: true,
	}
}

// profiled runs work, under the profiler if there is a path for the profile.
func profiled(path string, work func() error) error {
	if path == "" {
		return work()
	}
	return writeFile(path, func(w io.Writer) error {
		if err := pprof.StartCPUProfile(w); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
		return work()
	})
}
