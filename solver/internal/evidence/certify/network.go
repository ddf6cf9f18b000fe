package certify

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/network"
)

// output encloses an output of a network.
func (c *Certifier) output(t *expr.Node) value {
	inputs, defined := make([]interval.Interval, len(t.Args)), true
	for i, a := range t.Args {
		v := c.term(a)
		inputs[i] = v.Interval
		defined = defined && v.defined
	}
	c.w.Spend(int64(network.BoxCost(t.Network)))
	return value{c.networks.Enclose(t.Network, inputs)[t.N], defined}
}
