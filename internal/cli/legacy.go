package cli

import (
	"fmt"
	"slices"
	"strings"
)

// legacy is what the command line said in the terms of dReach and dReal.
type legacy struct {
	program     string // the name under which dreach was started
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
func (l *legacy) translate(name string, hasValue bool, rest []string) (ours string, skipped int, err error) {
	inPlace := l.program == "dReach" || l.program == "dReal"
	switch {
	case name == "b" || name == "e" || name == "s":
		return "", 0, fmt.Errorf("-%s is not supported, as it was not by dReach", name)
	case name == "verbose" && len(rest) > 0 && slices.Contains(logLevels, rest[0]):
		return name, 1, nil
	case renamed[name] != "":
		return renamed[name], 0, nil
	case name == "d" || name == "r":
		l.disjunctive = true
	case slices.Contains(ignoredValues, name):
		if !hasValue {
			skipped = min(len(rest), 1)
		}
	case slices.Contains(ignoredToggles, name), inPlace && !hasValue && (name == "o" || name == "proof"):
	default:
		return name, 0, nil
	}
	l.ignored = append(l.ignored, strings.Repeat("-", min(len(name), 2))+name)
	return "", skipped, nil
}
