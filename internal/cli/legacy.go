package cli

import (
	"fmt"
	"slices"
	"strings"
)

// legacy is what the command line said in the terms of dReach and dReal.
type legacy struct {
	program     string   // the name under which dreach was started
	ignored     []string // flags
	afterModel  []string // dReach hands these arguments to dReal
	disjunctive bool     // one formula for each depth, not for each path

	// These ask dReal for its files NAME.model, NAME.proof and NAME.json.
	modelFile, proofFile, traceFile bool
}

// These flags only tuned the originals' search, or made them talk. An underscore in a flag
// has been read as a dash.
var (
	ignoredToggles = strings.Fields(`n c i
		polytope forall-polytope worklist-fixpoint worklist-fp local-optimization local-opt
		ode-cache ode-forward-only ode-parallel ode-sampling ode-trace ode-show-progress
		delta range-delta delta-heuristic short-sat sat-prep-bool sat-preprocess-booleans heuristic-forward
		no-hybrid-clause-learning simp no-simp ncbt mcts mcss parallel multiprune multiheuristic gradbranch
		shrink-for-dop simulation lp lp-prune lp-icp lp-icp-prune linear-only scoring-icp
		theory-propagation theory-decision
		debug debug-parsing debug-scanning show-search output-num-nodes dump-theory-literals dump-dr`)
	ignoredValues = strings.Fields(`ode-step ode-order ode-grid
		ode-abs-tol ode-absolute-tolerance ode-rel-tol ode-relative-tolerance
		ode-timeout ode-forward-timeout ode-fwd-timeout ode-backward-timeout ode-bwd-timeout
		bmc-heuristic plan-heuristic plan-domain plan-problem multiple-soln multiple-solution slack-level
		format sat-default-phase nlopt-ftol-rel nlopt-ftol-abs nlopt-maxeval nlopt-maxtime aggressive sample`)
)

var (
	renamed = map[string]string{
		"stat": "stats", "vis": "visualize", "produce-models": "model", "check-sat": "model",
		"h": "help", "usage": "help",
	}
	logLevels = strings.Fields("trace debug info warning error critical off")
)

// inPlace reports whether dreach runs under the name of one of the originals.
func (l *legacy) inPlace() bool { return l.program == "dReach" || l.program == "dReal" }

// translate returns our name for a flag, or "" to drop it, and how many of the
// arguments that follow belong to what is dropped.
func (l *legacy) translate(name string, hasValue bool, rest []string) (ours string, skipped int, err error) {
	if renamed[name] != "" {
		name = renamed[name]
	}
	l.modelFile = l.modelFile || l.inPlace() && name == "model"
	l.traceFile = l.traceFile || l.inPlace() && name == "visualize"
	switch {
	case name == "b" || name == "e" || name == "s":
		return "", 0, fmt.Errorf("-%s is not supported, as it was not by dReach", name)
	case name == "verbose" && len(rest) > 0 && slices.Contains(logLevels, rest[0]):
		return name, 1, nil
	case l.inPlace() && !hasValue && (name == "proof" || name == "readable-proof"):
		l.proofFile = true
		return "", 0, nil
	case name == "d" || name == "r":
		l.disjunctive = true
	case slices.Contains(ignoredValues, name):
		if !hasValue {
			skipped = min(len(rest), 1)
		}
	case slices.Contains(ignoredToggles, name), name == "readable-proof", l.inPlace() && !hasValue && name == "o":
	default:
		return name, 0, nil
	}
	l.ignored = append(l.ignored, dashed(name))
	return "", skipped, nil
}
