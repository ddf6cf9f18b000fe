package main

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// legacy is what the command line said in the terms of dReach and dReal.
type legacy struct {
	ignored     []string
	afterModel  []string // dReach hands these to dReal
	disjunctive bool
}

// These flags only tuned the originals' search, or asked for their own files.
var (
	ignoredToggles = strings.Fields(`n c i polytope forall-polytope worklist-fixpoint worklist-fp local-optimization readable-proof debug
		ode-cache ode-forward-only ode-parallel ode-sampling ode-trace delta delta-heuristic short-sat sat-prep-bool heuristic-forward
		no-hybrid-clause-learning no-simp ncbt parallel multiprune multiheuristic gradbranch shrink-for-dop simulation lp lp-prune
		theory-propagation theory-decision`)
	ignoredValues = strings.Fields(`ode-step ode-order ode-grid ode-abs-tol ode-rel-tol ode-timeout bmc-heuristic plan-heuristic multiple-soln
		format sat-default-phase nlopt-ftol-rel nlopt-ftol-abs nlopt-maxeval nlopt-maxtime aggressive sample`)
	renamed   = map[string]string{"stat": "stats", "vis": "visualize", "produce-models": "model", "suppress-warning": "quiet"}
	logLevels = strings.Fields("trace debug info warning error critical off")
)

// translate returns our name for a flag, or "" to drop it, and how many of the
// arguments that follow belong to what is dropped.
func (s *settings) translate(name string, hasValue bool, rest []string) (ours string, skipped int, err error) {
	inPlace := s.name == "dReach" || s.name == "dReal"
	switch {
	case name == "b" || name == "e" || name == "s":
		return "", 0, fmt.Errorf("-%s is not supported, as it was not by dReach", name)
	case name == "verbose" && len(rest) > 0 && slices.Contains(logLevels, rest[0]):
		return name, 1, nil
	case renamed[name] != "":
		return renamed[name], 0, nil
	case name == "d" || name == "r":
		s.disjunctive = true
	case slices.Contains(ignoredValues, name):
		if !hasValue {
			skipped = min(len(rest), 1)
		}
	case slices.Contains(ignoredToggles, name), inPlace && !hasValue && (name == "o" || name == "proof"):
	default:
		return name, 0, nil
	}
	s.ignored = append(s.ignored, strings.Repeat("-", min(len(name), 2))+name)
	return "", skipped, nil
}

// mostPathsListed bounds the lines for one depth, since paths multiply.
const mostPathsListed = 1000

// A dReachReport prints the lines that scripts written for dReach look for. The files
// that they name are not written.
type dReachReport struct {
	*session
	model *drh.Model
	stem  string
}

func (r dReachReport) begin() {
	fmt.Fprintln(r.out, "dReal Options:", strings.Join(r.afterModel, " "))
}

func (r dReachReport) listsPaths() bool { return !r.disjunctive && r.model.Components[0].Name == "" }

func (r dReachReport) solverSays(depth, number int, path []string, verdict string) {
	switch {
	case r.byExitCode:
		return
	case r.listsPaths():
		fmt.Fprintf(r.out, "SMT: %s_%d_%d.smt2, PATH : [%s]\n", r.stem, depth, number, strings.Join(path, ","))
	default:
		fmt.Fprintf(r.out, "dReal %s\n", strings.Join(append(slices.Clone(r.afterModel), fmt.Sprintf("%s_%d.smt2", r.stem, depth)), " "))
	}
	fmt.Fprintln(r.out, verdict)
}

func (r dReachReport) depth(d bmc.Depth) {
	if d.Verdict != solver.Unsat {
		return
	} else if !r.listsPaths() {
		r.solverSays(d.Jumps, 0, nil, "unsat")
		return
	}
	count, paths := modePaths(r.model, d.Jumps)
	if r.question.Path != nil {
		count, paths = big.NewInt(1), [][]string{r.question.Path}
	}
	for i, path := range paths {
		r.solverSays(d.Jumps, i, path, "unsat")
	}
	fmt.Fprintf(r.out, "For k = %d, dReach tried %v feasible paths, all of them are unsat.\n", d.Jumps, count)
}

func (r dReachReport) end(result bmc.Result) {
	if result.Verdict == solver.Unknown {
		fmt.Fprintln(r.out, "unknown:", result.Reason)
	}
	if result.Verdict != solver.DeltaSat {
		return
	}
	var path []string
	for i := range result.Witness.Steps {
		path = append(path, result.Witness.ModeNames(i)[0])
	}
	depth, text := len(path)-1, "NONE"
	_, paths := modePaths(r.model, depth)
	number := slices.IndexFunc(paths, func(p []string) bool { return slices.Equal(p, path) })
	if r.solverSays(depth, max(number, 0), path, fmt.Sprintf("delta-sat with delta = %.17f", r.precision())); r.listsPaths() {
		text = "[" + strings.Join(path, ",") + "]"
	}
	if r.question.Path == nil {
		fmt.Fprintf(r.out, "For k = %d, ", depth)
	}
	fmt.Fprintln(r.out, text, "-- SAT")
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
		ways[0][g.Modes[0]].SetInt64(1)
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
