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
		switch c, err = sc.reader.Next(); c.Kind {
		case smtlib.Exit:
			return nil, fmt.Errorf("%s has no check-sat number %d", path, check)
		case smtlib.CheckSat:
			if sc.checks++; sc.checks == check {
				return sc, nil
			}
		case smtlib.Assert, smtlib.Push, smtlib.Pop:
			err = sc.execute(context.Background(), c)
		}
	}
	return nil, err
}

// certify returns the miss of the values that --json printed for the current check.
func (s *script) certify(ctx context.Context, model map[string]json.RawMessage) (float64, error) {
	values := map[*smt.Term]float64{}
	for _, v := range s.reader.Declared() {
		x, text := 0.0, string(model[v.Name()])
		if v.Sort() == smt.Bool && text == "true" {
			x = 1
		} else if v.Sort() == smt.Bool && text != "false" || v.Sort() != smt.Bool && json.Unmarshal([]byte(text), &x) != nil {
			return 0, fmt.Errorf("the witness has no fitting value for %q", v.Name())
		}
		values[v] = x
	}
	return s.solver.Certify(ctx, values)
}
