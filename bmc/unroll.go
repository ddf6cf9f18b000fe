package bmc

import (
	"context"
	"errors"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// An unrolling is a solver that holds the runs up to the start of one flow.
type unrolling struct {
	*encoder
	solver *solver.Solver
	depth  int
	err    error
}

// A decision is what is done with the assertions of a solver: a check, a proof or an optimisation.
type decision = func(context.Context) solver.Result

// unroll returns the runs that start in the initial set.
func unroll(model *drh.Model, options Options) *unrolling {
	u := &unrolling{encoder: newEncoder(model, options), solver: solver.New(options.Solver)}
	u.assert(u.init())
	return u
}

// unrollFrom returns the runs that start in any state, with each component in one of its modes.
func unrollFrom(model *drh.Model, options Options, modes [][]int) *unrolling {
	u := &unrolling{encoder: newEncoder(model, options), solver: solver.New(options.Solver)}
	u.starts = modes
	return u
}

func (u *unrolling) assert(formulas ...*smt.Term) {
	for _, f := range formulas {
		u.err = errors.Join(u.err, u.solver.Assert(f))
	}
}

// ask decides the runs of that many jumps whose last flow satisfies the formulas.
// The depths of successive calls must not fall.
func (u *unrolling) ask(ctx context.Context, depth int, decide decision, last ...*smt.Term) solver.Result {
	for ; u.depth < depth; u.depth++ {
		if ctx.Err() != nil {
			return solver.Result{Reason: ctx.Err()}
		}
		u.assert(u.flow(u.depth), u.jump(u.depth))
	}
	u.solver.Push()
	defer func() { u.err = errors.Join(u.err, u.solver.Pop()) }()
	u.assert(smt.And(last...))
	if u.err != nil {
		return solver.Result{Reason: u.err}
	}
	return decide(ctx)
}

// reach asks for the goal after that many jumps, unless the graph of modes rules it out.
func (u *unrolling) reach(ctx context.Context, depth int, decide decision) solver.Result {
	goal := u.goal(depth)
	if len(goal.Args()) == 0 {
		return solver.Result{Verdict: solver.Unsat}
	}
	return u.ask(ctx, depth, decide, u.flow(depth), goal)
}

// arrive asks for any run that makes that many jumps, unless the graph of modes rules it out.
func (u *unrolling) arrive(ctx context.Context, depth int, decide decision) solver.Result {
	if !u.hasPath(depth) {
		return solver.Result{Verdict: solver.Unsat}
	}
	return u.ask(ctx, depth, decide, u.mayEnter(depth))
}
