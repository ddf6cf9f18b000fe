// Package scripttest lets the tests of the engines state their formulas as SMT-LIB scripts.
package scripttest

import (
	"errors"
	"testing"

	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Script is the assertions of a script, lowered.
type Script struct {
	Graph      *expr.Graph
	Assertions []*expr.Node
	Formula    *expr.Node
}

// Read fails the test if the script is not valid.
func Read(t testing.TB, text string) *Script {
	t.Helper()
	s := &Script{Graph: expr.NewGraph()}
	lowering := expr.NewLowering(s.Graph)
	reader, err := smtlib.NewReader("test", []byte(text), func(string) {})
	for command := (smtlib.Command{}); err == nil && command.Kind != smtlib.Exit; {
		command, err = reader.Next()
		if err == nil && command.Kind == smtlib.Assert {
			var assertion *expr.Node
			assertion, err = lowering.Lower(command.Term)
			s.Assertions = append(s.Assertions, assertion)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	s.Formula = s.Graph.And(s.Assertions...)
	return s
}

// Values gives variables their values by name.
type Values map[string]float64

// Point returns a point with the values, and 0 for the other variables.
func (s *Script) Point(values Values) []float64 {
	point := make([]float64, s.Graph.NumVars())
	for _, v := range expr.Variables(s.Formula) {
		point[v.N] = values[v.Name]
	}
	return point
}

// Values is the inverse of Point.
func (s *Script) Values(point []float64) Values {
	values := Values{}
	for _, v := range expr.Variables(s.Formula) {
		values[v.Name] = point[v.N]
	}
	return values
}

// Run runs a task on one core, and reports whether it ended within a limit on work.
func Run(t testing.TB, limit work.Cost, task func(*work.Worker)) (inTime bool) {
	t.Helper()
	err := work.NewPool(t.Context(), 1, limit).Run(work.Search{Run: task})
	if err != nil && !errors.Is(err, work.ErrEffort) {
		t.Fatal(err)
	}
	return err == nil
}
