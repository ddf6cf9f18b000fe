package bmc

import (
	"context"
	"math"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Minimize looks for the least value of the objective, a term from
// [drh.Model.Expression], over the goal states of all runs within the depths. A
// depth counts as Unsat if it has no run that is better than the best before it.
func Minimize(ctx context.Context, model *drh.Model, objective *smt.Term, options Options) (Result, error) {
	if err := options.check(model); err != nil {
		return Result{}, err
	} else if err := smt.Add(objective).Err(); err != nil {
		return Result{}, err
	}
	s, u := &sweep{options: options}, unroll(model, options)
	best := solver.Objective{Value: math.Inf(1), Bound: math.Inf(1)}
	for depth := options.MinDepth; depth <= options.MaxDepth && ctx.Err() == nil; depth++ {
		value, last := u.step(depth).atEnd(objective), []*smt.Term{u.flow(depth), u.goal(depth)}
		worthwhile := best.Value - u.solver.Precision()
		if s.result.Witness != nil {
			last = append(last, smt.Le(value, smt.Float(worthwhile)))
		}
		answer := u.ask(ctx, depth, func(ctx context.Context) solver.Result { return u.solver.Minimize(ctx, value) }, last...)
		switch o := answer.Objective; {
		case o != nil:
			best = solver.Objective{Value: o.Value, Bound: min(best.Bound, o.Bound, worthwhile)}
		case answer.Verdict != solver.Unsat:
			best.Bound = math.Inf(-1)
		case len(last[1].Args()) > 0:
			best.Bound = min(best.Bound, worthwhile)
		}
		s.record(u, depth, answer)
	}
	if len(s.result.Depths) <= options.MaxDepth-options.MinDepth {
		best.Bound = math.Inf(-1) // some depths were never tried
	}
	if s.result.Witness != nil {
		s.result.Objective = &best
	}
	return s.finish(ctx), nil
}

// Maximize is the mirror image of Minimize.
func Maximize(ctx context.Context, model *drh.Model, objective *smt.Term, options Options) (Result, error) {
	result, err := Minimize(ctx, model, smt.Apply(smt.OpSub, objective), options)
	if o := result.Objective; o != nil {
		o.Value, o.Bound = 0-o.Value, 0-o.Bound
	}
	return result, err
}
