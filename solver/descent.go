package solver

import (
	"context"
	"errors"
	"math"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A descent is branch and bound with an incumbent: it asks again and again for a
// better solution. Cheap searches for witnesses bring the value down, so that the
// costly proof is usually needed only once.
type descent struct {
	*Solver
	objective *expr.Node
	best      Result
	stats     Stats
}

// probeEffort is the work for one search for a better witness.
const probeEffort = 30 * work.Millisecond

// huge is where a descent that has no bound ends.
const huge = 1e100

var errUnbounded = errors.New("the objective seems to have no bound")

func (s *Solver) minimize(ctx context.Context, objective *expr.Node) Result {
	delta, effort := s.options.Precision, s.effort
	defer func() { s.options.Precision, s.effort = delta, effort }()
	// A witness may pass its target by its miss, so that must be well below the steps.
	s.options.Precision = delta / 8
	d := &descent{Solver: s, objective: objective}
	first := d.below(ctx, math.MaxFloat64, false, effort)
	if first.Model == nil {
		return first
	}
	o := d.best.Objective
	for o.Value-o.Bound > delta {
		for step := max(math.Abs(o.Value)/8, delta); step >= max(delta/2, 1e-12*math.Abs(o.Value)) && ctx.Err() == nil && o.Value > -huge; step /= 4 {
			for d.below(ctx, o.Value-step, true, probeEffort).Model != nil && o.Value > -huge {
				step *= 2
			}
		}
		if loose := o.Value - max(math.Abs(o.Value)/8, 8*delta); math.IsInf(o.Bound, -1) {
			d.below(ctx, loose, false, work.Second) // so that a timeout leaves some bound
		}
		if o.Value <= -huge && math.IsInf(o.Bound, -1) {
			d.best.Verdict, d.best.Reason = Unknown, errUnbounded
			break
		}
		if answer := d.below(ctx, min(o.Value-0.9*delta, o.Value-1e-12*math.Abs(o.Value)), false, effort); answer.Verdict == Unknown {
			d.best.Verdict, d.best.Reason = Unknown, answer.Reason
			break
		} else if answer.Verdict == Unsat {
			break
		}
	}
	d.best.Stats, d.best.precision = d.stats, delta
	return d.best
}

// below asks for a solution whose value is at most target, and notes the answer.
func (d *descent) below(ctx context.Context, target float64, findOnly bool, effort work.Cost) Result {
	d.Push()
	d.assert(d.graph.Compare(expr.Le, d.objective, d.graph.Float(max(target, -math.MaxFloat64))))
	d.effort = effort
	var near []float64
	if findOnly {
		near = d.best.Model.point
	}
	answer := d.check(ctx, near)
	_ = d.Pop() // it matches the Push above
	d.stats.Add(answer.Stats)
	switch o := d.best.Objective; {
	case answer.Model != nil:
		if o == nil {
			o = &Objective{Bound: math.Inf(-1)}
		}
		o.Value = answer.Model.evaluate(d.objective)
		d.best, d.best.Objective = answer, o
	case answer.Verdict == Unsat && o != nil:
		o.Bound = max(o.Bound, target)
	}
	return answer
}
