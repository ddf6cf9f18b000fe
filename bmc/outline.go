package bmc

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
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

	// Jumps is the most that the runs in the boxes have.
	Jumps int
}

// Enclose returns the outline of the runs with at most MaxDepth jumps. With an error, it returns that of fewer jumps
// if it has one.
func Enclose(ctx context.Context, model *drh.Model, options Options) (*Outline, error) {
	options.AnyDepth = false
	if err := options.check(model); err != nil {
		return nil, err
	}
	began := time.Now()
	outline, err := encloseFrom(ctx, model, options, smt.And())
	if outline == nil {
		return nil, err
	}
	if err == nil {
		refining, cancel := context.WithTimeout(ctx, refiningTime+time.Since(began))
		defer cancel()
		outline.Boxes = refine(refining, model, options, outline.Boxes)
	}
	asked := terms.Variables(anyGoal(model))
	outline.Goal = make([][][2]float64, len(model.Variables))
	for v, variable := range model.Variables {
		if slices.Contains(asked, variable.Now) {
			outline.Goal[v] = goalValues(ctx, model, v, outline.Boxes)
		}
	}
	return outline, err
}

// encloseFrom encloses the runs whose start also satisfies a formula.
func encloseFrom(ctx context.Context, model *drh.Model, options Options, start *smt.Term) (*Outline, error) {
	clocked := withClock(model)
	clocked.Init = smt.And(clocked.Init, start)
	u := unroll(clocked, options)
	outline := &Outline{Jumps: options.MaxDepth}
	for depth := 0; depth <= options.MaxDepth && u.hasPath(depth); depth++ {
		var boxes [][][2]float64
		err := u.ask(ctx, depth, func(ctx context.Context) (result solver.Result) {
			boxes, result.Reason = u.solver.Outline(ctx, u.step(depth).end)
			return result
		}, u.flow(depth)).Reason
		switch {
		case err != nil && depth == 0:
			return nil, err
		case err != nil:
			outline.Jumps = depth - 1
			return outline, err
		}
		outline.Boxes = append(outline.Boxes, boxes...)
	}
	return outline, nil
}

// anyGoal is what the goals ask of the variables, in whichever mode.
func anyGoal(model *drh.Model) *smt.Term {
	var formulas []*smt.Term
	for _, goal := range model.Goals {
		formulas = append(formulas, goal.Formula)
	}
	return smt.Or(formulas...)
}

const (
	// goalBins is about the height of a chart in pixels.
	goalBins = 512

	// binEffort is the work for excluding the goal from some bins. Failing only shades them.
	binEffort = 0.005

	// A variable that hardly moves is drawn with an extent of at least this share of its size, and
	// of three times the usual δ.
	leastRelativeExtent = 1.0 / 16
	leastExtent         = 3e-3
)

// goalValues returns the values of a variable near the boxes that a goal state may have. It looks
// further out until it finds some, but not so far that the boxes would shrink to a line.
func goalValues(ctx context.Context, model *drh.Model, v int, boxes [][][2]float64) [][2]float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, box := range boxes {
		lo, hi = min(lo, box[v][0]), max(hi, box[v][1])
	}
	extent := max(hi-lo, math.Abs(hi)*leastRelativeExtent, leastExtent)
	for _, reach := range []float64{1.0 / 3, 1, 3, 9} {
		margin := reach * extent
		scan := goalScan{x: model.Variables[v].Now, lo: lo - margin, hi: hi + margin}
		if !scan.run(ctx, anyGoal(model), margin/goalBins) {
			return nil
		}
		if scan.spans != nil {
			return scan.spans
		}
	}
	return nil
}

// A goalScan finds the bins between two values of a variable in which a goal may hold.
type goalScan struct {
	x      *smt.Term
	lo, hi float64

	solver     *solver.Solver
	spans      [][2]float64
	constrains bool // some bin is excluded
}

// run reports whether the goals constrain the variable.
func (g *goalScan) run(ctx context.Context, goal *smt.Term, precision float64) bool {
	if !(g.lo <= g.hi && g.hi-g.lo < math.MaxFloat64) {
		return false
	}
	g.solver = solver.New(solver.Options{Jobs: 1})
	g.solver.SetPrecision(min(precision, g.solver.Precision()))
	g.solver.SetEffort(binEffort)
	if g.solver.Assert(goal) != nil {
		return false
	}
	g.visit(ctx, 0, goalBins)
	return g.constrains
}

func (g *goalScan) visit(ctx context.Context, from, to int) {
	a, b := g.lo+(g.hi-g.lo)*float64(from)/goalBins, g.lo+(g.hi-g.lo)*float64(to)/goalBins
	switch last := len(g.spans) - 1; {
	case g.excludes(ctx, a, b):
		g.constrains = true
	case to-from > 1:
		g.visit(ctx, from, (from+to)/2)
		g.visit(ctx, (from+to)/2, to)
	case last >= 0 && g.spans[last][1] == a:
		g.spans[last][1] = b
	default:
		g.spans = append(g.spans, [2]float64{a, b})
	}
}

func (g *goalScan) excludes(ctx context.Context, lo, hi float64) bool {
	g.solver.Push()
	defer func() { _ = g.solver.Pop() }() // it matches the Push above
	err := g.solver.Assert(within(g.x, drh.Range{Lo: smt.Float(lo), Hi: smt.Float(hi)}))
	return err == nil && g.solver.Check(ctx).Verdict == solver.Unsat
}
