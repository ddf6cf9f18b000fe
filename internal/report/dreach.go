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

// mostPathsListed bounds the lines for one depth, since paths multiply.
const mostPathsListed = 1000

// DReach prints the lines that scripts written for dReach look for. The files
// that they name are not written.
type DReach struct {
	Out         io.Writer
	Model       *drh.Model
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

func (r DReach) listsPaths() bool { return !r.Disjunctive && r.Model.Components[0].Name == "" }

func (r DReach) solverSays(depth, number int, path []string, verdict string) {
	switch {
	case r.Terse:
		return
	case r.listsPaths():
		fmt.Fprintf(r.Out, "SMT: %s_%d_%d.smt2, PATH : [%s]\n", r.Stem, depth, number, strings.Join(path, ","))
	default:
		fmt.Fprintf(r.Out, "dReal %s\n", strings.Join(append(slices.Clone(r.SolverFlags), fmt.Sprintf("%s_%d.smt2", r.Stem, depth)), " "))
	}
	fmt.Fprintln(r.Out, verdict)
}

// Depth implements [Report].
func (r DReach) Depth(d bmc.Depth) {
	if d.Verdict != solver.Unsat {
		return
	} else if !r.listsPaths() {
		r.solverSays(d.Jumps, 0, nil, "unsat")
		return
	}
	count, paths := modePaths(r.Model, d.Jumps)
	if r.Question.Path != nil {
		count, paths = big.NewInt(1), [][]string{r.Question.Path}
	}
	for i, path := range paths {
		r.solverSays(d.Jumps, i, path, "unsat")
	}
	fmt.Fprintf(r.Out, "For k = %d, dReach tried %v feasible paths, all of them are unsat.\n", d.Jumps, count)
}

// End implements [Report].
func (r DReach) End(result bmc.Result) {
	if result.Verdict == solver.Unknown {
		fmt.Fprintln(r.Out, "unknown:", result.Reason)
	}
	if result.Verdict != solver.DeltaSat {
		return
	}
	var path []string
	for i := range result.Witness.Steps {
		path = append(path, result.Witness.ModeNames(i)[0])
	}
	depth, text := len(path)-1, "NONE"
	_, paths := modePaths(r.Model, depth)
	number := slices.IndexFunc(paths, func(p []string) bool { return slices.Equal(p, path) })
	if r.solverSays(depth, max(number, 0), path, fmt.Sprintf("delta-sat with delta = %.17f", precision(r.Question))); r.listsPaths() {
		text = "[" + strings.Join(path, ",") + "]"
	}
	if r.Question.Path == nil {
		fmt.Fprintf(r.Out, "For k = %d, ", depth)
	}
	fmt.Fprintln(r.Out, text, "-- SAT")
}

// modePaths counts the paths of that many jumps from the initial mode to a goal's, and
// lists the first ones, lowest targets first.
func modePaths(model *drh.Model, depth int) (count *big.Int, paths [][]string) {
	modes := model.Components[0].Modes
	targets := make([][]int, len(modes))
	for m, mode := range modes {
		for _, j := range mode.Jumps {
			targets[m] = append(targets[m], j.Target)
		}
		targets[m] = slices.Compact(slices.Sorted(slices.Values(targets[m])))
	}
	ways := [][]big.Int{make([]big.Int, len(modes))} // by jumps left, then by mode
	for _, g := range model.Goals {
		for m := range modes {
			if named, isNamed := g.Modes[0]; !isNamed || named == m {
				ways[0][m].SetInt64(1)
			}
		}
	}
	for left := range depth {
		ways = append(ways, make([]big.Int, len(modes)))
		for m := range modes {
			for _, next := range targets[m] {
				ways[left+1][m].Add(&ways[left+1][m], &ways[left][next])
			}
		}
	}
	var walk func(m int, path []string)
	walk = func(m int, path []string) {
		if ways[depth-len(path)][m].Sign() == 0 || len(paths) == mostPathsListed {
			return
		}
		if path = append(path, modes[m].Name); len(path) > depth {
			paths = append(paths, slices.Clone(path))
			return
		}
		for _, next := range targets[m] {
			walk(next, path)
		}
	}
	walk(model.Components[0].Start, nil)
	return &ways[depth][model.Components[0].Start], paths
}
