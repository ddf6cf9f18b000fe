package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A watch bounds the miss of a Sometime, or of one conjunct of an Always, along a run.
type watch struct {
	*gauge
	run     *run
	monitor *expr.Node
	window  window
	from    []int // for each variable of the gauge, that of the flow
	miss    float64

	enough  float64 // a miss that is not worth sharpening
	splits  int     // that are left for the present step
	x, vars []taylor.Model
}

// The work, in nanoseconds, of one bound.
const (
	slotCost          = 50
	variableCost      = 100
	modelSlotCost     = 100
	modelVariableCost = 1000
)

// newWatches gives each conjunct of an Always its own watch, since only those near their edge need much work,
// and each has its own size.
func (r *run) newWatches(monitor, integral *expr.Node, duration interval.Interval) (watches []*watch) {
	window, defined := r.c.windowOf(monitor, integral, duration)
	bodies := monitor.Args[:1]
	if monitor.Op == expr.Always && bodies[0].Op == expr.And {
		bodies = bodies[0].Args
	}
	for _, body := range bodies {
		w := &watch{gauge: newGauge(nil, body), run: r, monitor: monitor, window: window}
		for _, v := range w.Vars {
			w.from = append(w.from, slices.Index(integral.End(), v))
		}
		if monitor.Op == expr.Sometime || !defined {
			w.miss = math.Inf(1)
		}
		watches = append(watches, w)
	}
	return watches
}

// slack returns the miss that is rounding, beside the sizes that the run has shown so far.
func (w *watch) slack() float64 {
	return w.run.c.slackOf(w.gauge, func(i int) float64 { return w.run.peak[w.from[i]] })
}

// glance takes in a flow of no length.
func (w *watch) glance(state []interval.Interval) {
	switch {
	case w.monitor.Op == expr.Always && w.window.outer.Contains(0):
		w.miss = max(w.miss, w.on(state, nil))
	case w.monitor.Op == expr.Sometime && w.window.inner.Contains(0):
		w.miss = min(w.miss, w.on(state, nil))
	}
}

// sharpEnough is the share of the slack below which a bound is left as it is.
const sharpEnough = 0.25

// follow takes in the present step, of which the flow may use the time left.
func (w *watch) follow(left interval.Interval) {
	r := w.run
	if w.monitor.Op == expr.Sometime {
		w.seek(left)
		return
	}
	times := w.window.outer.Sub(r.elapsed).Intersect(interval.Interval{Lo: 0, Hi: r.Length()})
	if times.IsEmpty() || w.miss > r.c.Precision || w.on(r.whole, nil) <= w.miss {
		return
	}
	w.enough = sharpEnough * w.slack()
	w.splits = mostSplits
	w.sharpen(times.Lo, times.Hi, 0)
}

const (
	// Within one step, the time is halved at most so often, and so deep.
	mostSplits = 4000
	mostDepth  = 50

	// Models cost ten times what boxes do, so they wait until this many halvings have not been enough.
	depthForModels = 3

	// A bound within this factor of a miss that is real cannot get much better.
	nearlyReal = 1.01
)

// sharpen halves the time until the bound is small, or near a miss that is real.
func (w *watch) sharpen(a, b float64, depth int) {
	c := w.run.c
	bound := w.between(a, b)
	if bound > w.enough && depth >= depthForModels {
		bound = w.byModels(a, b)
	}
	if bound > max(w.enough, nearlyReal*w.miss) && w.miss <= c.Precision {
		mid := a + (b-a)/2
		w.miss = max(w.miss, w.between(mid, mid))
		w.splits--
		if w.splits > 0 && depth < mostDepth && w.miss <= c.Precision && !c.w.Stopped() {
			w.sharpen(a, mid, depth+1)
			w.sharpen(mid, b, depth+1)
			return
		}
	}
	w.miss = max(w.miss, bound)
}

// between bounds the miss at the times of the step from a to b.
func (w *watch) between(a, b float64) float64 {
	r := w.run
	r.Box(a, b, r.part)
	r.c.w.Spend(int64(variableCost*r.N + slotCost*w.Slots()))
	return w.on(r.part, nil)
}

// byModels improves on between, which must just have been called for the same times. Models converge faster
// than boxes where variables move together.
func (w *watch) byModels(a, b float64) float64 {
	r := w.run
	if len(w.from) == 0 {
		return w.on(r.part, nil)
	}
	model := &r.States().Models[0]
	if w.x == nil || !w.x[0].Fits(model) {
		w.x, w.vars = model.New(r.N+1, len(model.Noise())), model.New(len(w.from), len(model.Noise()))
	}
	t := &w.x[r.N]
	t.SetSymbol(interval.Interval{Lo: a, Hi: b}, len(t.C)-1)
	r.Eval(t, w.x[:r.N])
	for i, j := range w.from {
		w.vars[i].Set(&w.x[j])
	}
	w.models.Run(w.frame, w.vars, t)
	r.c.w.Spend(int64(modelVariableCost*r.N + modelSlotCost*w.Slots()))
	return w.on(r.part, w.models.V)
}

func (w *watch) on(state []interval.Interval, models []taylor.Model) float64 {
	for i, j := range w.from {
		w.frame.V[i] = state[j]
	}
	return w.measure(models)
}
