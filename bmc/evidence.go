package bmc

import (
	"context"
	"errors"
	"slices"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Certify returns an upper bound on how far a trace is from being a run of its model that
// reaches the goal. Above δ the bound may be far too large. The depths are ignored.
func Certify(ctx context.Context, trace *Trace, options Options) (miss float64, err error) {
	options.MinDepth, options.MaxDepth = 0, len(trace.Steps)-1
	if err := options.check(trace.Model); err != nil {
		return 0, err
	}
	e, s, values := newEncoder(trace.Model, options), solver.New(options.Solver), map[*smt.Term]float64{}
	if err := s.Assert(smt.And(e.formula(options.MaxDepth)...)); err != nil {
		return 0, err
	}
	var drives []solver.Drive
	for i, step := range e.clocked(trace.Steps) {
		vars := e.steps[i]
		if len(step.Start) != len(vars.start) || len(step.End) != len(vars.end) || len(step.Modes) != len(vars.modes) ||
			len(step.Inputs) > len(trace.Model.Inputs) {
			return 0, errors.New("the trace does not fit its model")
		}
		values[vars.duration] = step.Duration
		for v := range vars.start {
			values[vars.start[v]], values[vars.end[v]] = step.Start[v], step.End[v]
		}
		for c, m := range step.Modes {
			if m < 0 || m >= len(e.codes[c]) {
				return 0, errors.New("the trace has a mode that its model lacks")
			}
			values[vars.modes[c]] = terms.Approximate(e.codes[c][m])
		}
		drives = append(drives, e.drives(vars, step)...)
		for label, flag := range vars.labels {
			if values[flag] = 0; slices.Contains(step.Labels, label) {
				values[flag] = 1
			}
		}
	}
	return s.CertifyDriven(ctx, values, drives)
}
