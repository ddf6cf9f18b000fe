package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/output"
	"github.com/dreach-go/dreach/solver"
)

// A console is what every command has: the streams, how much to say, and the exit code.
type console struct {
	in       *waitingReader
	out, log *stream // results; warnings, errors and progress
	began    time.Time
	legacy   legacy
	line     *commandLine

	json, quiet, verbose bool
	silent               bool // not even a caveat is printed
	verdictInExitCode    bool

	watchdog
	finalOut, finalLog *stream // out and log, unless those are cut off from work that was given up

	warnings []string // those that no JSON answer has listed yet
	exit     int
}

func newConsole(program string, in io.Reader, out, log io.Writer) *console {
	con := &console{
		in:     &waitingReader{from: in},
		out:    &stream{to: out},
		log:    &stream{to: log},
		began:  time.Now(),
		legacy: legacy{program: strings.TrimSuffix(filepath.Base(program), ".exe")},
	}
	con.finalOut = con.out
	con.finalLog = con.log
	return con
}

// configure reads the flags that say how to talk. One that the command lacks is off.
func (con *console) configure(c *urfave.Context) {
	con.json = c.Bool("json")
	con.silent = c.Bool("suppress-warning")
	con.quiet = c.Bool("quiet") || con.silent
	con.verbose = c.Bool("verbose")
	con.verdictInExitCode = c.Bool("z")
	for _, warning := range con.line.warnings {
		con.warn("warning: " + warning)
	}
	if con.verbose && con.legacy.ignored != nil {
		con.note("note: these flags of dReach and dReal are ignored: " + strings.Join(con.legacy.ignored, " "))
	}
}

// note says something that is no part of the answer, unless --quiet is given.
func (con *console) note(message string) {
	if !con.quiet {
		fmt.Fprintln(con.log, message)
	}
}

// warn is like note, but the next JSON answer lists the message too.
func (con *console) warn(message string) {
	con.note(message)
	con.remember(message)
}

// answerWith prints an answer, which lists all warnings if it is JSON, and then its caveats.
// Those may make it mean less than it seems to, so --quiet does not hide them.
func (con *console) answerWith(path string, caveats []string, print func(warnings []string)) {
	for _, caveat := range caveats {
		con.remember(path + ": " + caveat)
	}
	con.answer(func() {
		print(con.takeWarnings())
		for _, caveat := range caveats {
			if !con.silent {
				fmt.Fprintf(con.log, "%s: warning: %s\n", path, caveat)
			}
		}
	})
}

func (con *console) remember(warning string) {
	warning = strings.Replace(warning, "warning: ", "", 1)
	if con.json && !slices.Contains(con.warnings, warning) {
		con.warnings = append(con.warnings, warning)
	}
}

// takeWarnings returns the warnings for a JSON answer: those since the last one.
func (con *console) takeWarnings() []string {
	warnings := con.warnings
	con.warnings = nil
	return warnings
}

// conclude sets the exit code. Once a verdict is unknown, it stays so.
func (con *console) conclude(verdict solver.Verdict) {
	switch {
	case verdict == solver.Unknown || con.exit == exitUnknown:
		con.exit = exitUnknown
	case !con.verdictInExitCode:
		con.exit = exitDecided
	case verdict == solver.Unsat:
		con.exit = exitLegacyUnsat
	default:
		con.exit = exitLegacySat
	}
}

// finish prints the error with which a command ended, if any, and returns the exit code.
func (con *console) finish(ctx context.Context, err error) int {
	signal, signalled := errors.AsType[interruption](context.Cause(ctx))
	if signal == unreadOutput {
		return signal.exitCode() // in silence, as is the custom before head
	}
	if failure := con.finalOut.err(); failure != nil {
		err = output.CannotWrite("standard output", failure)
	}
	if _, placed := errors.AsType[*source.Error](err); placed {
		fmt.Fprintln(con.finalLog, err)
	} else if err != nil {
		fmt.Fprintln(con.finalLog, "dreach:", err)
	}
	_, givenUp := errors.AsType[unfinished](err)
	switch {
	case signalled:
		return signal.exitCode()
	case givenUp:
		return exitUnknown
	case err != nil:
		return exitError
	}
	return con.exit
}
