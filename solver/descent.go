package solver

import (
	"context"
	"errors"
	"math"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// ErrUndefinedObjective is the reason for Unknown when the assertions have a witness, but
// the objective has a value at none of their solutions.
var ErrUndefinedObjective = errors.New("there are solutions, but at each the objective is undefined or overflows")

var errUnbounded = errors.New("the objective seems to have no bound")

// Minimize is like Check, but looks for a solution at which t is within δ of its least
// value. Only the solutions at which t is defined compete. The result has an [Objective]
// whenever it has a model, and is Unsat only if the assertions have no solution at all.
func (s *Solver) Minimize(ctx context.Context, t *smt.Term) Result {
	objective, err := s.lowering.Lower(t)
	if err != nil {
		return Result{Reason: err}
	}
	if t.Sort() == smt.Bool {
		return Result{Reason: errors.New("only a number can be optimised, not a formula")}
	}
	return s.minimize(ctx, objective)
}

// Maximize is the mirror image of Minimize.
func (s *Solver) Maximize(ctx context.Context, t *smt.Term) Result {
	result := s.Minimize(ctx, smt.Apply(smt.OpSub, t))
	if o := result.Objective; o != nil {
		o.Value, o.Bound = 0-o.Value, 0-o.Bound // -x would turn 0 into -0
	}
	return result
}

// A descent is branch and bound with an incumbent: it asks again and again for a
// better solution. Cheap searches for witnesses bring the value down, so that the
// costly proof is usually needed only once.
type descent struct {
	*Solver
	objective *expr.Node
	delta     float64 // the gap to close
	best      Result
	stats     Stats
}

const (
	// A witness may pass its target by its miss, so each search is this much finer than δ.
	finer = 8

	// probeEffort is the work for one search for a better witness.
	probeEffort = 30 * work.Millisecond

	// The first step is this share of the value. It doubles on success, and shrinks faster
	// on failure, since each failure costs the whole probeEffort.
	firstStepShare = 1.0 / 8
	stepShrink     = 4

	// resolution is the least share of a value by which floats can be asked to improve it.
	resolution = 1e-12

	// looseEffort is the work for a first bound, which a timeout then leaves behind. That
	// bound is a first step, and at least looseGap times δ, below the value.
	looseEffort = work.Second
	looseGap    = 8

	// finalGap is the share of δ at which the bound is proved. The rest is for rounding.
	finalGap = 0.9

	// huge is where a descent that has no bound ends.
	huge = 1e100
)

func (s *Solver) minimize(ctx context.Context, objective *expr.Node) Result {
	delta, effort := s.options.Precision, s.effort
	defer func() {
		s.options.Precision = delta
		s.effort = effort
	}()
	s.options.Precision = delta / finer
	d := &descent{Solver: s, objective: objective, delta: delta}
	first := d.begin(ctx, effort)
	if first.Model == nil {
		first.Stats = d.stats
		return first
	}
	if err := d.closeGap(ctx, effort); err != nil {
		d.best.Verdict = Unknown
		d.best.Reason = err
	}
	d.best.Stats = d.stats
	return d.best
}

// begin looks for a solution at which the objective has a value that floats can hold.
func (d *descent) begin(ctx context.Context, effort work.Cost) Result {
	plain := d.Check(ctx)
	d.stats.Add(plain.Stats)
	if plain.Model == nil {
		return plain
	}
	if d.objective.Total && isFinite(plain.Model.evaluate(d.objective)) {
		d.adopt(plain, math.MaxFloat64)
		return plain
	}
	valued := d.below(ctx, math.MaxFloat64, nil, effort)
	if valued.Verdict == Unsat {
		return Result{Reason: ErrUndefinedObjective}
	}
	return valued
}

// closeGap returns nil once the bound is within δ of the best value.
func (d *descent) closeGap(ctx context.Context, effort work.Cost) error {
	o := d.best.Objective
	for o.Value-o.Bound > d.delta {
		d.probe(ctx)
		if math.IsInf(o.Bound, -1) {
			d.below(ctx, o.Value-max(firstStepShare*math.Abs(o.Value), looseGap*d.delta), nil, looseEffort)
		}
		if o.Value <= -huge && math.IsInf(o.Bound, -1) {
			return errUnbounded
		}
		answer := d.below(ctx, o.Value-max(finalGap*d.delta, resolution*math.Abs(o.Value)), nil, effort)
		if answer.Verdict != DeltaSat {
			return answer.Reason
		}
	}
	return nil
}

// probe lowers the value by short searches near the best witness.
func (d *descent) probe(ctx context.Context) {
	o := d.best.Objective
	step := max(firstStepShare*math.Abs(o.Value), d.delta)
	for step >= max(d.delta/2, resolution*math.Abs(o.Value)) && o.Value > -huge && ctx.Err() == nil {
		if d.below(ctx, o.Value-step, d.best.Model.point, probeEffort).Model != nil {
			step *= 2
		} else {
			step /= stepShrink
		}
	}
}

// below asks for a solution whose value is at most target, and notes the answer.
func (d *descent) below(ctx context.Context, target float64, near []float64, effort work.Cost) Result {
	target = max(target, -math.MaxFloat64)
	d.Push()
	d.assert(d.graph.Compare(expr.Le, d.objective, d.graph.Float(target)))
	d.effort = effort
	answer := d.check(ctx, near)
	_ = d.Pop() // it matches the Push above
	d.stats.Add(answer.Stats)
	o := d.best.Objective
	switch {
	case answer.Model != nil:
		d.adopt(answer, target)
	case answer.Verdict == Unsat && o != nil:
		o.Bound = max(o.Bound, target)
	}
	return answer
}

// adopt makes a witness whose value is certified to reach the target the best one.
func (d *descent) adopt(answer Result, target float64) {
	o := d.best.Objective
	if o == nil {
		o = &Objective{Bound: math.Inf(-1)}
	}
	o.Value = answer.Model.evaluate(d.objective)
	if !isFinite(o.Value) { // floats fail where the certificate did not
		o.Value = target
	}
	d.best = answer
	d.best.Objective = o
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
