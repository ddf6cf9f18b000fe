package certify

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// SetFlags gives each flag the value that suits the point best, for a point that satisfies the rest of the
// formula. It only suggests; the certificate comes afterwards.
func (c *Certifier) SetFlags(w *work.Worker, point []float64, rest *expr.Node, flags []expr.Flag) {
	c.begin(w, point)
	if !(c.settle(rest) <= c.Precision) {
		return
	}
	for _, flag := range slices.Backward(flags) {
		point[flag.Var.N] = 0
		if c.miss(flag.IfSet) < c.miss(flag.IfClear) {
			point[flag.Var.N] = 1
		}
	}
}
