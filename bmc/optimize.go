package bmc

import (
	"context"
	"errors"
	"math"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Minimize looks for the least value of the objective, a term from
// [drh.Model.Expression], over the goal states of all runs within the depths. A
// depth counts as Unsat if it has no run that is better than the best before it.
// With [Options.AnyDepth] the bound is proved only if the runs die out.
func Minimize(ctx context.Context, model *drh.Model, objective *smt.Term, options Options) (Result, error) {
	if err := options.check(model); err != nil {
		return Result{}, err
	}
	if err := smt.Add(objective).Err(); err != nil {
		return Result{}, err
	}
	if gap := reachableGap(ctx, model, options); gap != nil {
		return Result{Reason: gap}, nil //nolint:nilerr // a search that fails gives the verdict Unknown
	}
	m := &minimization{
		sweep:     newSweep(model, options, order{}), // the objective may tell the instances apart
		objective: objective,
		best:      solver.Objective{Value: math.Inf(1), Bound: math.Inf(1)},
	}
	var isComplete bool
	if options.AnyDepth {
		isComplete = m.toTheEnd(ctx)
	} else {
		isComplete = m.upTo(ctx, options.MaxDepth)
	}
	if !isComplete {
		m.best.Bound = math.Inf(-1)
	}
	if m.result.Witness != nil {
		m.result.Objective = &m.best
	}
	result := m.finish(ctx)
	if result.Verdict == solver.Unsat && m.undefined {
		result.Verdict = solver.Unknown
		result.Reason = errUndefinedObjective
	}
	return result, nil
}

// Maximize is the mirror image of Minimize.
func Maximize(ctx context.Context, model *drh.Model, objective *smt.Term, options Options) (Result, error) {
	result, err := Minimize(ctx, model, smt.Apply(smt.OpSub, objective), options)
	if o := result.Objective; o != nil {
		o.Value, o.Bound = 0-o.Value, 0-o.Bound
	}
	return result, err
}

// A minimization is a sweep that goes on after a witness.
type minimization struct {
	*sweep
	objective *smt.Term
	best      solver.Objective
	undefined bool // some depth has runs, but none at whose end the objective has a value
}

var errUndefinedObjective = errors.New("runs reach the goal, but the objective is undefined at every goal state")

// upTo tries the depths up to last, and reports whether it got through them.
func (m *minimization) upTo(ctx context.Context, last int) bool {
	for ; m.admitted <= last && ctx.Err() == nil; m.admitted++ {
		m.improve(ctx, m.admitted)
	}
	return m.admitted > last
}

// toTheEnd deepens, and reports whether it got to a depth at which the runs die out.
func (m *minimization) toTheEnd(ctx context.Context) bool {
	d := newDeepening(m.sweep)
	for size := firstBatch; m.upTo(ctx, m.admitted+size-1); size = min(2*size, memoryStride) {
		if d.diesOut(ctx, float64(m.admitted)*effortPerDepth) {
			m.result.Closure = &Closure{Depth: m.admitted}
			return true
		}
		if err := d.exhausted(); err != nil {
			m.result.Reason = err
			break
		}
	}
	return false
}

// improve looks at one depth for a run that is better than the best by more than δ.
func (m *minimization) improve(ctx context.Context, depth int) {
	u := m.at(depth)
	u.solver.SetEffort(0)
	value := u.step(depth).atEnd(m.objective)
	goal := u.goal(depth)
	last := []*smt.Term{u.flow(depth), goal}
	worthwhile := m.best.Value - u.solver.Precision()
	if m.result.Witness != nil {
		last = append(last, smt.Le(value, smt.Float(worthwhile)))
	}
	minimize := func(ctx context.Context) solver.Result { return u.solver.Minimize(ctx, value) }
	answer := u.ask(ctx, depth, minimize, last...)
	switch o := answer.Objective; {
	case o != nil:
		m.best = solver.Objective{Value: o.Value, Bound: min(m.best.Bound, o.Bound, worthwhile)}
	case errors.Is(answer.Reason, solver.ErrUndefinedObjective): // no run competes, so the bound stands
		m.undefined = true
		answer = solver.Result{Verdict: solver.DeltaSat, Stats: answer.Stats}
	case answer.Verdict != solver.Unsat:
		m.best.Bound = math.Inf(-1)
	case len(goal.Args()) > 0:
		m.best.Bound = min(m.best.Bound, worthwhile)
	}
	m.record(u, depth, answer)
}
