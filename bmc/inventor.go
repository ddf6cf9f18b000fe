package bmc

import (
	"context"
	"errors"

	"github.com/dreach-go/dreach/bmc/internal/pdr"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// An inventor looks for an invariant by each rule in turn, a little harder each time that it is asked.
// Whatever it guesses, it returns only what the rule has then shown.
type inventor struct {
	model   *drh.Model
	options Options
	stats   *solver.Stats

	hasTried bool
	from     int // the depth, and the period, of the next try: it about doubles, within what is decided

	relaxed *encoder    // of the system for the lemmas
	lemmas  *pdr.Search // nil before it begins, and once it has failed
}

func newInventor(model *drh.Model, options Options, stats *solver.Stats) *inventor {
	options.Path = nil
	return &inventor{model: model, options: options, stats: stats}
}

// induction gives each question of a proof more effort than those of a guess, so that no good guess is lost.
func (v *inventor) induction(ctx context.Context, effort float64) induction {
	return induction{ctx, v.model, v.options, func(ctx context.Context, holder *solver.Solver) solver.Result {
		holder.SetEffort(effortFactor * effort)
		answer := holder.Check(ctx)
		v.stats.Add(answer.Stats)
		return answer
	}}
}

// try returns a closure that holds from that depth or an earlier one, or nil. Each way to find one gets
// about that much effort.
func (v *inventor) try(ctx context.Context, depth int, effort float64) *Closure {
	in := v.induction(ctx, effort)
	from, isFirst := v.from, !v.hasTried
	v.from = min(depth, 2*from+firstBatch)
	v.hasTried = true
	boxes := func(period int) *Closure {
		search := boxSearch{induction: in, stats: v.stats, limit: v.stats.Effort + effort, period: period}
		if c, found := search.run(from); found {
			return &Closure{Depth: from, Invariant: &Invariant{c}}
		}
		return nil
	}
	if isFirst {
		if c, found := in.guessConfinement(effort); found && in.stays(c) == nil {
			return &Closure{Invariant: &Invariant{c}}
		}
	}
	if closure := v.avoid(in, effort); closure != nil {
		return closure
	}
	if closure := boxes(1); closure != nil || from <= 1 {
		return closure
	}
	// A loop that has settled after some jumps contracts over as many.
	return boxes(from)
}

// avoid goes on with the search for lemmas.
func (v *inventor) avoid(in induction, effort float64) *Closure {
	if v.relaxed == nil {
		var system pdr.System
		system, v.relaxed = relaxedSystem(v.model, v.options)
		v.lemmas = pdr.New(system, v.stats)
	}
	if v.lemmas == nil {
		return nil
	}
	avoided, err := v.lemmas.Run(in.ctx, effort)
	if !errors.Is(err, pdr.ErrBudget) {
		v.lemmas = nil
	}
	if err != nil {
		return nil
	}
	c := v.relaxed.avoidance(avoided)
	if in.avoids(c) != nil {
		return nil
	}
	return &Closure{Invariant: &Invariant{c}}
}

// overruleEffort is how long a witness that is no exact run is held back, in the hope of a proof.
const overruleEffort = 60

// overrule looks for an invariant in spite of a witness, if no exact run goes through its modes. A
// witness may take < for ≤, and protocols are often safe by just that difference.
func (v *inventor) overrule(ctx context.Context, witness *Trace) *Closure {
	in := v.induction(ctx, firstEffort)
	u := unroll(v.model, v.options)
	last := len(witness.Steps) - 1
	run := []*smt.Term{u.goal(last)}
	for i, step := range witness.Steps {
		run = append(run, u.inModes(i, step.Modes), u.relaxedFlow(i))
		if i < last {
			run = append(run, u.jump(i))
		}
	}
	if in.rulesOut("the witness", u, 0, run...) != nil {
		return nil
	}
	return v.avoid(in, overruleEffort)
}
