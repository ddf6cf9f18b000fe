package cli

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
)

// A decideCommand runs when no command is named. It tells a script from a model by the
// name of its file, and so takes the flags of both.
type decideCommand struct {
	reach  reachCommand
	script scriptOptions
}

func (cmd *decideCommand) options() []optionGroup { return append(cmd.reach.options(), &cmd.script) }

func (cmd *decideCommand) run(ctx context.Context, con *console, args []string) error {
	if !cmd.script.stdin && con.legacy.program != "dReal" && (len(args) != 1 || !isScript(args[0])) {
		cmd.reach.everyDigit = cmd.script.showModel
		return cmd.reach.run(ctx, con, args)
	}
	if cmd.reach.pictures.wanted() {
		con.warn("warning: only a .drh model can be drawn, not a script")
	}
	modelFlags := flagNames(&cmd.reach.model, &cmd.reach.runs, &cmd.reach.objective)
	for _, name := range con.line.given {
		if slices.Contains(modelFlags, name) {
			con.warn("warning: " + dashed(name) + " is for models, and has no effect on a script")
		}
	}
	solve := solveCommand{search: cmd.reach.search, verdict: cmd.reach.verdict, script: cmd.script}
	return solve.run(ctx, con, args)
}

func isScript(path string) bool {
	return path == "-" || extension(path) == "smt2" || extension(path) == "smt"
}

// prepareUnknown makes a script that is given up answer as a check would that ran out of time.
func prepareUnknown(con *console, search searchOptions) {
	began := con.began
	con.ifGivenUp(func(out io.Writer, reason error) {
		if con.json {
			_ = report.Line(out, report.NewAnswer(solver.Unknown, reason, nil, search.precision(), began)) // out is watched
		} else {
			fmt.Fprintln(out, solver.Unknown)
		}
	})
}
