package certify

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A gauge is a tape.Gauge with its scratch space.
type gauge struct {
	*tape.Gauge
	frame  *tape.Frame
	models taylor.Frame
	slots  []float64
}

func newGauge(vars []*expr.Node, formula *expr.Node) *gauge {
	g := tape.NewGauge(vars, formula)
	return &gauge{Gauge: g, frame: g.NewFrame(), slots: g.Floats()}
}

// measure bounds the miss on the box in g.frame, with the help of models of its slots
// unless they are nil.
func (g *gauge) measure(models []taylor.Model) float64 {
	if models == nil {
		return g.Bound(g.frame, g.slots, nil)
	}
	return g.Bound(g.frame, g.slots, func(slot int32) interval.Interval { return models[slot].Range() })
}
