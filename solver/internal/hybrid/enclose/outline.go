package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Slice holds the ranges of the end variables of a flow, as the moving state, over a
// short time.
type Slice map[*expr.Node]interval.Interval

// Outline returns slices that hold every run at every time of its last flow.
// It splits the start a few times where an enclosure fails.
func Outline(w *work.Worker, stages []*plan.Stage) ([]Slice, error) {
	const mostSplits = 7
	if len(stages) < 2 {
		return nil, nil
	}
	cells, err := roots(w, plan.NewGraph(stages[:1]))
	p, kept := newPass(), 0
	p.w, p.outline = w, &outline{stages: stages}
	for err == nil && len(cells) > 0 {
		c := cells[len(cells)-1]
		cells, c.level = cells[:len(cells)-1], 1
		p.outline.slices, p.outline.blurred = p.outline.slices[:kept], false
		err = p.enclose(stages, c)
		side := c.side(c.choices(), p.blame)
		if !p.lost && !p.outline.blurred || side < 0 || c.splits == mostSplits {
			kept = len(p.outline.slices)
			continue
		}
		c.splits++
		for _, half := range c.box[side].Halves() {
			c.box = slices.Clone(c.box)
			c.box[side] = half
			cells = append(cells, c)
		}
	}
	return p.outline.slices[:kept], err
}

type outline struct {
	stages  []*plan.Stage
	slices  []Slice
	blurred bool // some set was mostly error
}

func (f *pipe) record(states box) {
	if f.outline != nil && f.stage == len(f.outline.stages)-1 {
		f.outline.slices = append(f.outline.slices, f.outline.stages[f.stage].Moving(f.move, f.entered.box, states))
	}
}

// recordStep records the present step up to the time end, in parts short enough to draw.
func (f *pipe) recordStep(end float64) {
	const parts = 12
	if f.stage < len(f.outline.stages)-1 {
		return
	}
	t, symbol := f.time()
	for k := range parts {
		times := interval.Interval{Lo: end * (float64(k) / parts), Hi: end * (float64(k+1) / parts)}
		f.Box(times.Lo, times.Hi, f.slice)
		t.SetSymbol(times, symbol)
		f.Eval(t, f.sample[:f.N])
		for i := range f.slice {
			f.slice[i] = f.slice[i].Intersect(f.sample[i].Range())
			f.outline.blurred = f.outline.blurred || f.X[i].Blur() > 0.02*(1+f.Now[i].Mig())+f.X[i].Spread()
		}
		if f.w.Spend(int64(5000 * f.N)); f.clip(f.slice) {
			f.record(f.slice)
		}
	}
}
