package bmc

import (
	"cmp"
	"context"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// A Depth is the verdict for exactly that many jumps.
type Depth struct {
	Jumps   int
	Verdict solver.Verdict
}

// A Result is the answer for all depths together.
type Result struct {
	Verdict solver.Verdict
	Reason  error   // for Unknown: why, and how far the search got
	Depths  []Depth // those that were tried, in order
	Forever bool    // the question was about every depth

	// Witness is the run for DeltaSat, or the best one of an unfinished optimisation.
	// Miss and NeedsDelta describe it, as they do in [solver.Result].
	Witness    *Trace
	Miss       float64
	NeedsDelta bool

	Objective *solver.Objective
	Stats     solver.Stats

	// Longest is, for Unsat, a time that none of the runs in question outlasts. It may be infinite.
	Longest float64

	// Shortfall, which may be nil, is a hint at why the first undecided depth is so. It blames a variable of the model.
	Shortfall *solver.Shortfall

	// Closure is, for Unsat about every depth, what rules out the depths that were not tried.
	Closure *Closure
}

// Each depth gets firstEffort, in seconds of work, before deeper ones are tried. The effort grows with
// each round, so a hard depth cannot hide an easy witness. A round starts afresh, and with this factor
// the earlier ones waste a third of the last.
const (
	firstEffort  = 1
	effortFactor = 4
)

// Check decides each depth in turn, and stops at the first witness that it finds.
// The error is for options that do not fit the model; a search that fails gives
// the verdict Unknown.
func Check(ctx context.Context, model *drh.Model, options Options) (Result, error) {
	return mindingGaps(ctx, model, options, func(model *drh.Model) (Result, error) {
		return checkGoals(ctx, model, options), nil
	})
}

func checkGoals(ctx context.Context, model *drh.Model, options Options) Result {
	s := newSweep(model, options, findOrder(model))
	if options.AnyDepth {
		return s.deepen(ctx)
	}
	s.admit(options.MaxDepth)
	s.settle(ctx)
	return s.finish(ctx)
}

// CheckForever is [Check] with [Options.AnyDepth]. It deepens until it has a witness, the context
// ends or the unrolling outgrows its memory, and in between tries to show that no deeper run can
// reach the goal either. Only then is the verdict Unsat.
func CheckForever(ctx context.Context, model *drh.Model, options Options) (Result, error) {
	options.AnyDepth = true
	return Check(ctx, model, options)
}

// settle works on the open depths until one has a witness, or more effort would not help.
func (s *sweep) settle(ctx context.Context) {
	if s.options.Effort > 0 {
		s.round(ctx, s.options.Effort, false)
		if len(s.open) > 0 {
			s.open = nil
			s.result.Reason = cmp.Or(s.result.Reason, solver.ErrEffort)
		}
		return
	}
	for effort := float64(firstEffort); len(s.open) > 0 && !s.isOver(ctx); effort *= effortFactor {
		s.round(ctx, effort, true)
	}
}
