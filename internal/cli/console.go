package cli

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/solver"
)

// A console is what every command has: the streams, how much to say, and the exit code.
type console struct {
	in       io.Reader
	out, log io.Writer // results; warnings, errors and progress
	began    time.Time
	legacy   legacy

	json, quiet, verbose bool
	verdictInExitCode    bool

	exit int
}

func newConsole(program string, in io.Reader, out, log io.Writer) *console {
	name := strings.TrimSuffix(filepath.Base(program), ".exe")
	return &console{in: in, out: out, log: log, began: time.Now(), legacy: legacy{program: name}}
}

// configure reads the flags that say how to talk. One that the command lacks is off.
func (con *console) configure(c *urfave.Context) {
	con.json = c.Bool("json")
	con.quiet = c.Bool("quiet")
	con.verbose = c.Bool("verbose")
	con.verdictInExitCode = c.Bool("z")
	if con.verbose && con.legacy.ignored != nil {
		ignored := strings.Join(con.legacy.ignored, " ")
		fmt.Fprintln(con.log, "note: these flags of dReach and dReal are ignored:", ignored)
	}
}

func (con *console) warn(message string) {
	if !con.quiet {
		fmt.Fprintln(con.log, message)
	}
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
