package report

import (
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// DReach prints the lines that scripts written for dReach look for.
type DReach struct {
	Out         io.Writer
	Model       *drh.Model // nil until it has been read
	Question    bmc.Options
	Stem        string   // the name of the model's file, without its folder and its extension
	SolverFlags []string // what dReach would hand to dReal
	Disjunctive bool     // -d: one formula for each depth, not for each path
	Terse       bool     // -z: the solver's own lines are left out
}

// Begin implements [Report].
func (r DReach) Begin() {
	fmt.Fprintln(r.Out, "dReal Options:", strings.Join(r.SolverFlags, " "))
}

func (r DReach) listsPaths() bool { return !r.Disjunctive && !isNetwork(r.Model) }

// NumbersFormulas reports whether dReach would have solved several formulas for each depth.
func (r DReach) NumbersFormulas() bool { return r.listsPaths() && r.Question.Path == nil }

// Formula returns the name, without an extension, of dReach's files for one formula.
func (r DReach) Formula(depth, number int) string {
	switch {
	case r.Question.Path != nil:
		return r.Stem
	case r.listsPaths():
		return fmt.Sprintf("%s_%d_%d", r.Stem, depth, number)
	}
	return fmt.Sprintf("%s_%d", r.Stem, depth)
}

// Verdict returns dReal3's line for a verdict.
func (r DReach) Verdict(verdict solver.Verdict) string {
	if verdict == solver.DeltaSat {
		return fmt.Sprintf("delta-sat with delta = %.17f", precision(r.Question))
	}
	return verdict.String()
}

// Paths lists the first paths of that many jumps to a goal's mode, in dReach's order.
func (r DReach) Paths(depth int) [][]string { return newModeGraph(r.Model, depth).paths() }

// Number returns the place of a witness's path among those listed, or 0 if it has none.
func (r DReach) Number(witness *bmc.Trace) int {
	path := pathOf(witness)
	return max(slices.IndexFunc(r.Paths(len(path)-1), func(p []string) bool { return slices.Equal(p, path) }), 0)
}

func pathOf(witness *bmc.Trace) (path []string) {
	for i := range witness.Steps {
		path = append(path, witness.ModeNames(i)[0])
	}
	return path
}

func (r DReach) solverSays(depth, number int, path []string, verdict solver.Verdict) {
	switch {
	case r.Terse:
		return
	case r.listsPaths():
		fmt.Fprintf(r.Out, "SMT: %s_%d_%d.smt2, PATH : [%s]\n", r.Stem, depth, number, strings.Join(path, ","))
	default:
		formula := fmt.Sprintf("%s_%d.smt2", r.Stem, depth)
		fmt.Fprintln(r.Out, "dReal", strings.Join(append(slices.Clone(r.SolverFlags), formula), " "))
	}
	fmt.Fprintln(r.Out, r.Verdict(verdict))
}

// Depth implements [Report].
func (r DReach) Depth(d bmc.Depth) {
	if d.Verdict != solver.Unsat {
		return
	}
	if !r.listsPaths() {
		r.solverSays(d.Jumps, 0, nil, solver.Unsat)
		return
	}
	count := big.NewInt(1)
	paths := [][]string{r.Question.Path}
	if r.Question.Path == nil {
		graph := newModeGraph(r.Model, d.Jumps)
		count = graph.count()
		paths = graph.paths()
	}
	for i, path := range paths {
		r.solverSays(d.Jumps, i, path, solver.Unsat)
	}
	fmt.Fprintf(r.Out, "For k = %d, dReach tried %v feasible paths, all of them are unsat.\n", d.Jumps, count)
}

// End implements [Report].
func (r DReach) End(result bmc.Result, _ []string) {
	if result.Verdict == solver.Unknown {
		fmt.Fprintln(r.Out, "unknown:", result.Reason)
	}
	if result.Verdict != solver.DeltaSat {
		return
	}
	path := pathOf(result.Witness)
	depth := len(path) - 1
	number := 0
	text := "NONE"
	if r.listsPaths() {
		number = r.Number(result.Witness)
		text = "[" + strings.Join(path, ",") + "]"
	}
	r.solverSays(depth, number, path, solver.DeltaSat)
	if r.Question.Path == nil {
		fmt.Fprintf(r.Out, "For k = %d, ", depth)
	}
	fmt.Fprintln(r.Out, text, "-- SAT")
}
