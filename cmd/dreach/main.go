// Dreach decides whether a hybrid system can reach a goal within a number of jumps,
// and solves SMT-LIB scripts over the reals with differential equations.
//
// Run "dreach --help" for its commands and flags.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/solver"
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

var errInterrupted = errors.New("interrupted")

func main() {
	// The heap is small and short-lived, so time is worth more than memory.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(250)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	go func() {
		<-signals
		cancel(errInterrupted)
		select { // a search reports at once, but a read may block for ever
		case <-signals:
		case <-time.After(2 * time.Second):
		}
		os.Exit(exitInterrupted)
	}()
	os.Exit(run(ctx, os.Args))
}

// A session is one run of the program.
type session struct {
	settings
	out, log io.Writer
	text     []byte // of the model or the script
	exit     int
	began    time.Time
}

func run(ctx context.Context, args []string) int {
	s := &session{out: os.Stdout, log: os.Stderr, began: time.Now()}
	s.name = strings.TrimSuffix(filepath.Base(args[0]), ".exe")
	app := s.app()
	args, err := s.arrange(app, args[1:])
	if err == nil {
		err = app.RunContext(ctx, append([]string{"dreach"}, args...))
	}
	if _, placed := errors.AsType[*source.Error](err); placed {
		fmt.Fprintln(s.log, err)
	} else if err != nil {
		fmt.Fprintln(s.log, "dreach:", err)
	}
	switch {
	case errors.Is(context.Cause(ctx), errInterrupted):
		return exitInterrupted
	case err != nil:
		return exitError
	}
	return s.exit
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return strings.Trim(info.Main.Version, "()")
	}
	return "devel"
}

func (s *session) app() *cli.App {
	app := &cli.App{
		Name: "dreach", Version: version(), Writer: s.out, ErrWriter: s.log,
		Usage:     "prove that a hybrid system cannot reach a goal, or find a run that does",
		UsageText: "dreach [flags] MODEL.drh\ndreach [flags] SCRIPT.smt2\ndreach COMMAND [flags] …",
		Description: "unsat is a proof that no run reaches the goal. delta-sat comes with a run that does,\n" +
			"to within the precision. unknown says why neither was shown. To begin:\n\n" +
			"   dreach examples bouncing_ball && dreach -k 10 bouncing_ball.drh --visualize",
		Flags: flags(modelFlags, depthFlags, questionFlags, searchFlags, outputFlags, verdictFlags, pictureFlags, scriptFlags), Action: s.action(s.decide),
		DisableSliceFlagSeparator: true, HideHelpCommand: true, ExitErrHandler: func(*cli.Context, error) {},
		Commands: []*cli.Command{
			{
				Name: "solve", Usage: "run an SMT-LIB script; - reads standard input", ArgsUsage: "SCRIPT.smt2",
				Flags: flags(searchFlags, outputFlags, verdictFlags, scriptFlags), Action: s.action(s.solve),
			},
			{
				Name: "encode", Usage: "print the formula for exactly -k jumps", ArgsUsage: "MODEL.drh",
				Flags: flags(modelFlags, depthFlags, searchFlags), Action: s.action(s.encode),
			},
			{
				Name: "simulate", Usage: "draw sample runs; this proves nothing", ArgsUsage: "MODEL.drh",
				Flags: flags(simulateFlags, modelFlags, depthFlags, searchFlags, outputFlags, pictureFlags), Action: s.action(s.simulate),
			},
			{
				Name: "explore", Usage: "map which values of some parameters reach the goal", ArgsUsage: "--over a,b MODEL.drh",
				Flags: flags(exploreFlags, modelFlags, depthFlags, searchFlags, outputFlags, pictureFlags), Action: s.action(s.explore),
			},
			{
				Name: "merge", Usage: "join the shares that explore --shard saved into one map", ArgsUsage: "FILE…",
				Flags: flags(outputFlags, pictureFlags), Action: s.action(s.merge),
			},
			{
				Name: "check", Usage: "check a witness saved with --json, or a proof saved with --proof", ArgsUsage: "FILE EVIDENCE",
				Flags: flags(modelFlags, depthFlags, searchFlags), Action: s.action(s.check),
			},
			{
				Name: "examples", Usage: "list the bundled models, or write one into the current folder", ArgsUsage: "[NAME]",
				Action: s.action(s.examples),
			},
		},
	}
	app.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return fmt.Errorf("%w; see dreach --help", err) }
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = app.OnUsageError, true
	}
	return app
}

// action reads the flags, and then runs a command on its arguments.
func (s *session) action(command func(context.Context, []string) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		if err := s.read(c); err != nil {
			return err
		}
		if s.verbose && s.ignored != nil {
			fmt.Fprintln(s.log, "note: these flags of dReach and dReal are ignored:", strings.Join(s.ignored, " "))
		}
		if c.Command.Name == "dreach" && c.NArg() == 0 && !s.stdin {
			s.exit = exitError
			return cli.ShowAppHelp(c)
		}
		if path := c.String("cpuprofile"); path != "" {
			return writeFile(path, func(w io.Writer) error {
				if err := pprof.StartCPUProfile(w); err != nil {
					return err
				}
				defer pprof.StopCPUProfile()
				return command(c.Context, c.Args().Slice())
			})
		}
		return command(c.Context, c.Args().Slice())
	}
}

// decide tells a script from a model by the name of its file.
func (s *session) decide(ctx context.Context, args []string) error {
	if s.stdin || s.name == "dReal" || len(args) == 1 && (args[0] == "-" || isScript(args[0])) {
		return s.solve(ctx, args)
	}
	return s.reach(ctx, args)
}

func isScript(path string) bool { return extension(path) == "smt2" || extension(path) == "smt" }

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// limit applies --timeout to the time since the given moment.
func (s *session) limit(ctx context.Context, since time.Time) (context.Context, context.CancelFunc) {
	if s.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadlineCause(ctx, since.Add(s.timeout), fmt.Errorf("time ran out after %v", s.timeout))
}

func (s *session) warn(message string) {
	if !s.quiet {
		fmt.Fprintln(s.log, message)
	}
}

// conclude sets the exit code. Once a verdict is unknown, it stays so.
func (s *session) conclude(verdict solver.Verdict) {
	switch {
	case verdict == solver.Unknown || s.exit == exitUnknown:
		s.exit = exitUnknown
	case !s.byExitCode:
		s.exit = exitDecided
	case verdict == solver.Unsat:
		s.exit = exitLegacyUnsat
	default:
		s.exit = exitLegacySat
	}
}
