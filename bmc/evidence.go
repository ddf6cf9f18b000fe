package bmc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Prove is like Check, but takes the depths strictly in turn, and writes a refutation of
// each to out. What it has written is a proof only if the verdict is Unsat.
func Prove(ctx context.Context, model *drh.Model, options Options, out io.Writer) (Result, error) {
	if err := options.check(model); err != nil {
		return Result{}, err
	}
	s := newSweep(model, options)
	u := s.unrolling
	for depth := options.MinDepth; depth <= options.MaxDepth && s.result.Witness == nil && ctx.Err() == nil; depth++ {
		s.record(u, depth, u.reach(ctx, depth, func(ctx context.Context) solver.Result { return u.solver.Prove(ctx, out) }))
	}
	return s.finish(ctx), nil
}

// Verify returns nil if the proof shows that no run within the depths reaches the goal.
func Verify(ctx context.Context, model *drh.Model, options Options, proof *solver.Proof) error {
	if err := options.check(model); err != nil {
		return err
	}
	u := unroll(model, options)
	for depth := options.MinDepth; depth <= options.MaxDepth; depth++ {
		answer := u.reach(ctx, depth, func(ctx context.Context) solver.Result { return solver.Result{Reason: u.solver.Verify(ctx, proof)} })
		if answer.Reason != nil {
			return fmt.Errorf("depth %d, %w", depth, answer.Reason)
		}
	}
	return proof.End()
}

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
	for i, step := range e.clocked(trace.Steps) {
		vars := e.steps[i]
		if len(step.Start) != len(vars.start) || len(step.End) != len(vars.end) || len(step.Modes) != len(vars.modes) {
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
		for label, flag := range vars.labels {
			if values[flag] = 0; slices.Contains(step.Labels, label) {
				values[flag] = 1
			}
		}
	}
	return s.Certify(ctx, values)
}
