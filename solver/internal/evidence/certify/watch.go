package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A watch bounds the miss of an Always or a Sometime along one integral.
type watch struct {
	formula *expr.Node
	miss    float64
	enough  float64 // a miss that is not worth sharpening

	*gauge
	from    []int // for each variable of the gauge, that of the flow
	state   []interval.Interval
	x, vars []taylor.Model
	budget  int
}

func newWatch(formula, integral *expr.Node, enough float64) *watch {
	w := &watch{formula: formula, enough: enough, gauge: newGauge(nil, formula.Args[0]), state: make([]interval.Interval, len(integral.End())+len(integral.Flow.Inputs))}
	for _, v := range w.frame.Vars {
		w.from = append(w.from, slices.Index(integral.End(), v))
	}
	if formula.Op == expr.Sometime {
		w.miss = math.Inf(1)
	}
	return w
}

// follow takes in the present step, of which the flow may use the time left.
func (w *watch) follow(c *Certifier, g *ode.Integrator, left interval.Interval, instant bool) {
	switch {
	case instant:
		w.miss = w.on(g.Now, nil)
	case w.formula.Op == expr.Sometime:
		const samples = 64
		for k := range samples + 1 {
			t := min(g.H, left.Lo) * (float64(k) / samples)
			w.miss = min(w.miss, w.between(c, g, t, t, false))
		}
	case w.miss <= c.Precision:
		w.budget = 4000
		w.sharpen(c, g, 0, g.H, 0)
	}
}

// sharpen halves the time until the bound is small, or near a miss that is real.
func (w *watch) sharpen(c *Certifier, g *ode.Integrator, a, b float64, depth int) {
	bound, mid := w.between(c, g, a, b, depth > 2), a+(b-a)/2
	if bound > max(w.enough, 1.01*w.miss) && w.miss <= c.Precision {
		w.miss = max(w.miss, w.between(c, g, mid, mid, false))
		if w.budget--; w.budget > 0 && depth < 50 && w.miss <= c.Precision && !c.w.Stopped() {
			w.sharpen(c, g, a, mid, depth+1)
			w.sharpen(c, g, mid, b, depth+1)
			return
		}
	}
	w.miss = max(w.miss, bound)
}

// between bounds the miss at the times from a to b. Models converge faster than boxes
// where variables move together.
func (w *watch) between(c *Certifier, g *ode.Integrator, a, b float64, withModels bool) float64 {
	g.Box(a, b, w.state)
	c.w.Spend(int64(100*len(w.state) + 50*w.frame.Slots()))
	bound := w.on(w.state, nil)
	if !withModels || bound <= w.enough || len(w.from) == 0 {
		return bound
	}
	if w.x == nil {
		w.x, w.vars = g.X[0].New(g.N+1, g.N+1), g.X[0].New(len(w.from), g.N+1)
	}
	t := &w.x[g.N]
	t.SetSymbol(interval.Interval{Lo: a, Hi: b}, len(t.C)-1)
	g.Eval(t, w.x[:g.N])
	for i, j := range w.from {
		w.vars[i].Set(&w.x[j])
	}
	w.models.Run(w.frame, w.vars, t)
	c.w.Spend(int64(1000*len(w.state) + 100*w.frame.Slots()))
	return w.on(w.state, w.models.V)
}

func (w *watch) on(state []interval.Interval, models []taylor.Model) float64 {
	for i, j := range w.from {
		w.frame.V[i] = state[j]
	}
	return w.measure(models)
}
