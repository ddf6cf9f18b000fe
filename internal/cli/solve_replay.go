package cli

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/smt"
)

// replay runs a script up to one of its checks, without solving or printing.
func replay(con *console, search searchOptions, path string, check int) (*script, error) {
	sc, err := (&solveCommand{search: search}).newScript(con, []string{path})
	for err == nil {
		var c smtlib.Command
		c, err = sc.reader.Next()
		switch {
		case c.Kind == smtlib.Exit:
			return nil, fmt.Errorf("%s has no check-sat number %d", path, check)
		case c.Kind == smtlib.CheckSat:
			sc.checks++
			if sc.checks == check {
				return sc, sc.assume(c)
			}
		case changes(c):
			err = sc.change(c)
		}
	}
	return nil, err
}

// valueOf reads a number, or a truth value as 1 or 0.
func valueOf(text json.RawMessage, sort smt.Sort) (x float64, fits bool) {
	if sort != smt.Bool {
		err := json.Unmarshal(text, &x)
		return x, err == nil && string(text) != "null"
	}
	if string(text) == "true" {
		return 1, true
	}
	return 0, string(text) == "false"
}

// certify returns the miss of the values that --json printed for the current check.
func (s *script) certify(ctx context.Context, model map[string]json.RawMessage) (float64, error) {
	values := map[*smt.Term]float64{}
	for _, v := range s.reader.Declared() {
		x, fits := valueOf(model[v.Name()], v.Sort())
		if !fits {
			return 0, fmt.Errorf("the witness has no fitting value for %q", v.Name())
		}
		values[v] = x
	}
	return s.solver.Certify(ctx, values)
}
