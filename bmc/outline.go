package bmc

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// An Outline is a proved enclosure of all runs, for drawing.
type Outline struct {
	// Each box has the least and greatest value of every variable, and then of the time
	// since the run began. At any time, each run is in some box.
	Boxes [][][2]float64

	// Goal has, for each variable, the values near the boxes that a goal state may have.
	// It is empty for a variable that may have any of them.
	Goal [][][2]float64
}

// Enclose returns the outline of the runs with at most MaxDepth jumps.
func Enclose(ctx context.Context, model *drh.Model, options Options) (*Outline, error) {
	if err := options.check(model); err != nil {
		return nil, err
	}
	u := unroll(withClock(model), options)
	outline := &Outline{}
	for depth := range options.MaxDepth + 1 {
		answer := u.ask(ctx, depth, func(ctx context.Context) solver.Result {
			boxes, err := u.solver.Outline(ctx, u.step(depth).end)
			outline.Boxes = append(outline.Boxes, boxes...)
			return solver.Result{Reason: err}
		}, u.flow(depth))
		if answer.Reason != nil {
			return nil, answer.Reason
		}
	}
	for v := range model.Variables {
		var values [][2]float64
		for reach, constrains := 1.0/3, true; values == nil && constrains && reach < 10; reach *= 3 {
			values, constrains = goalValues(ctx, model, v, outline.Boxes, reach)
		}
		outline.Goal = append(outline.Goal, values)
	}
	return outline, nil
}

// withClock returns the model with one more variable, which counts all time.
func withClock(model *drh.Model) *drh.Model {
	timed, clock := *model, smt.Var("elapsed", smt.Real)
	timed.Variables = append(slices.Clip(model.Variables), drh.Variable{Now: clock, Next: smt.Var("elapsed'", smt.Real), Range: drh.Range{Lo: smt.Ratio(0, 1), Hi: smt.Float(math.MaxFloat64)}})
	timed.Init, timed.Components = smt.And(model.Init, smt.Eq(clock, smt.Ratio(0, 1))), slices.Clone(model.Components)
	modes := slices.Clone(model.Components[0].Modes)
	for m := range modes {
		modes[m].Rates = map[int]*smt.Term{len(model.Variables): smt.Ratio(1, 1)}
		maps.Copy(modes[m].Rates, model.Components[0].Modes[m].Rates)
	}
	timed.Components[0].Modes = modes
	return &timed
}

// goalValues looks as far beyond the boxes as reach times their extent.
func goalValues(ctx context.Context, model *drh.Model, v int, boxes [][][2]float64, reach float64) (spans [][2]float64, constrains bool) {
	const bins = 512
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, box := range boxes {
		lo, hi = min(lo, box[v][0]), max(hi, box[v][1])
	}
	margin := reach * max(hi-lo, math.Abs(hi)/16, 3e-3)
	if lo, hi = lo-margin, hi+margin; !(hi-lo < math.MaxFloat64) || lo > hi {
		return nil, false
	}
	var goals []*smt.Term
	for _, g := range model.Goals {
		goals = append(goals, g.Formula)
	}
	s, x := solver.New(solver.Options{Precision: min(margin/bins, 1e-3), Jobs: 1}), model.Variables[v].Now
	s.SetEffort(warningEffort)
	if s.Assert(smt.Or(goals...)) != nil {
		return nil, false
	}
	var visit func(from, to int)
	visit = func(from, to int) {
		a, b := lo+(hi-lo)*float64(from)/bins, lo+(hi-lo)*float64(to)/bins
		s.Push()
		impossible := s.Assert(within(x, drh.Range{Lo: smt.Float(a), Hi: smt.Float(b)})) == nil && s.Check(ctx).Verdict == solver.Unsat
		switch _ = s.Pop(); { // it matches the Push above
		case impossible:
			constrains = true
		case to-from > 1:
			visit(from, (from+to)/2)
			visit((from+to)/2, to)
		case spans != nil && spans[len(spans)-1][1] == a:
			spans[len(spans)-1][1] = b
		default:
			spans = append(spans, [2]float64{a, b})
		}
	}
	if visit(0, bins); !constrains {
		return nil, false
	}
	return spans, true
}
