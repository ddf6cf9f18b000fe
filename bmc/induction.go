package bmc

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// An Invariant is a set of states that runs never leave, and from which none reaches the goal.
type Invariant struct{ from int }

func (i *Invariant) depth() int { return i.from }

func (i *Invariant) establish(context.Context, *unrolling, int, refuter) error {
	return errors.New("no proof rule covers this invariant")
}

type inventor struct{ from int }

func (v *inventor) try(ctx context.Context, s *sweep, depth int, effort float64) *Invariant {
	from := v.from
	v.from = depth
	options := s.options
	options.TimeLimit = nil
	in := &induction{ctx: ctx, model: s.model, options: options, stats: &s.result.Stats, effort: effort}
	if !in.holdsFrom(from) {
		return nil
	}
	return &Invariant{from}
}

// An induction looks for boxes, one for each combination of modes, that hold the state at
// the start of every flow from some depth on, and from which no flow reaches the goal.
// However they were guessed, three answers of Unsat make that a proof.
type induction struct {
	ctx     context.Context
	model   *drh.Model
	options Options
	stats   *solver.Stats
	effort  float64 // for each question

	hulls []*hull
	fixed map[int]*[2]float64 // the range of each variable that never changes
}

type hull struct {
	modes []int
	ends  [][2]float64 // by variable: its least and greatest value
	moved [][2]int     // how often each has been pushed out
}

func (in *induction) ask(u *unrolling, depth int, decide func(context.Context) solver.Result, formulas ...*smt.Term) solver.Result {
	u.solver.SetEffort(in.effort)
	answer := u.ask(in.ctx, depth, decide, formulas...)
	in.stats.Add(answer.Stats)
	return answer
}

func (in *induction) holdsFrom(depth int) bool {
	base := unroll(in.model, in.options)
	in.fixed = map[int]*[2]float64{}
	for v := range in.model.Variables {
		if neverChanges(in.model, v) {
			least, _ := in.extreme(base, depth, nil, v, 0)
			most, _ := in.extreme(base, depth, nil, v, 1)
			in.fixed[v] = &[2]float64{least, most}
		}
	}
	isBased := false
	for growths := 0; float64(growths) < 100*in.effort; growths++ {
		u, at := base, depth
		if isBased {
			u, at = in.fromInside(), 1
			// The hulls only grow, so once they reach the goal there is no hope.
			if u.solver.SetEffort(in.effort); u.reach(in.ctx, 0, u.solver.Check).Verdict != solver.Unsat {
				return false
			}
		}
		switch answer := in.ask(u, at, u.solver.Check, in.outside(u, at)); {
		case answer.Verdict == solver.DeltaSat:
			in.grow(u, at, answer.Model)
		case answer.Verdict == solver.Unknown:
			return false
		case isBased:
			return true
		default:
			isBased = true
		}
	}
	return false
}

func neverChanges(model *drh.Model, v int) bool {
	for _, c := range model.Components {
		for _, mode := range c.Modes {
			rate := mode.Rates[v]
			if rate != nil && (rate.Op() != smt.OpConst || rate.Value().Sign() != 0) || slices.ContainsFunc(mode.Jumps, func(j drh.Jump) bool { return slices.Contains(j.Sets, v) }) {
				return false
			}
		}
	}
	return true
}

// between returns the bounds on x that are finite.
func between(x *smt.Term, ends [2]float64) (bounds []*smt.Term) {
	if !math.IsInf(ends[0], 0) {
		bounds = append(bounds, smt.Lt(smt.Float(ends[0]), x))
	}
	if !math.IsInf(ends[1], 0) {
		bounds = append(bounds, smt.Lt(x, smt.Float(ends[1])))
	}
	return bounds
}

func (in *induction) inside(e *encoder, depth int) *smt.Term {
	var cases []*smt.Term
	for _, h := range in.hulls {
		parts := []*smt.Term{e.inModes(depth, h.modes)}
		for v, x := range e.step(depth).start {
			parts = append(parts, between(x, h.ends[v])...)
		}
		cases = append(cases, smt.And(parts...))
	}
	return smt.Or(cases...)
}

func (in *induction) outside(u *unrolling, depth int) *smt.Term {
	return smt.Not(in.inside(u.encoder, depth))
}

// fromInside returns the runs that start anywhere in the hulls.
func (in *induction) fromInside() *unrolling {
	u := &unrolling{encoder: newEncoder(in.model, in.options), solver: solver.New(in.options.Solver)}
	u.starts = make([][]int, len(in.model.Components))
	for _, h := range in.hulls {
		for c, m := range h.modes {
			u.starts[c] = append(u.starts[c], m)
		}
	}
	u.assert(in.inside(u.encoder, 0), u.inRanges(u.step(0).start))
	for v, x := range u.step(0).start {
		if ends := in.fixed[v]; ends != nil {
			u.assert(between(x, *ends)...)
		}
	}
	return u
}

// grow makes room for a state that lies outside the hulls. A side that keeps moving is
// put ahead of its trend, and then given up, so that the search ends.
func (in *induction) grow(u *unrolling, depth int, values *solver.Model) {
	const patience = 4
	state := u.trace(values, depth).Steps[depth]
	at := slices.IndexFunc(in.hulls, func(h *hull) bool { return slices.Equal(h.modes, state.Modes) })
	if at < 0 {
		ends := slices.Repeat([][2]float64{{math.Inf(1), math.Inf(-1)}}, len(state.Start))
		at, in.hulls = len(in.hulls), append(in.hulls, &hull{state.Modes, ends, make([][2]int, len(ends))})
	}
	h := in.hulls[at]
	for v, x := range state.Start {
		for side, outward := range []float64{-1, 1} {
			if outward*(x-h.ends[v][side]) < -2*u.solver.Precision() {
				continue
			}
			end := outward * math.Inf(1)
			if h.moved[v][side]++; h.moved[v][side] <= patience && in.fixed[v] == nil {
				_, end = in.extreme(u, depth, h.modes, v, side)
				if trend := outward * (end - h.ends[v][side]); h.moved[v][side] >= patience-1 && trend > 0 {
					end += outward * 2 * trend
				}
			}
			h.ends[v][side] = outward * max(outward*end, outward*h.ends[v][side])
		}
	}
}

// extreme returns a number that a variable at the start of a flow is strictly above, for
// the side 0, or below, and a guess at one for when that is infinite. The margin keeps δ
// from blurring that.
func (in *induction) extreme(u *unrolling, depth int, modes []int, v, side int) (bound, guess float64) {
	optimize, outward := u.solver.Minimize, -1.0
	if side == 1 {
		optimize, outward = u.solver.Maximize, 1
	}
	x := u.step(depth).start[v]
	answer := in.ask(u, depth, func(ctx context.Context) solver.Result { return optimize(ctx, x) }, u.inModes(depth, modes))
	if answer.Objective == nil {
		return outward * math.Inf(1), outward * math.Inf(1)
	}
	o, margin := answer.Objective, 3*u.solver.Precision()
	if bound = o.Bound + outward*(margin+1e-12*math.Abs(o.Bound)); !math.IsInf(bound, 0) {
		return bound, bound
	}
	return bound, o.Value + outward*(margin+math.Abs(o.Value)/16)
}
