package tape

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// Gradient estimates the derivatives in the variables of a weighted sum of the first outputs, given
// the slots after Eval. It goes backward through the tape once. A network counts as constant.
func (t *Tape) Gradient(v, weights []float64) []float64 {
	slopes := make([]float64, t.Slots())
	for i, weight := range weights {
		slopes[t.Outputs[i]] += weight
	}
	for j, in := range slices.Backward(t.Code) {
		slope := slopes[t.First+j]
		if slope == 0 || in.Op == expr.Network {
			continue
		}
		da, db := in.partials(v)
		slopes[in.A] += slope * da
		slopes[in.B] += slope * db
	}
	return slopes[:len(t.Vars)]
}

// partials takes central differences for all but the ring's operations. Where those fail it returns 0.
func (in Instr) partials(v []float64) (da, db float64) {
	a, b := v[in.A], v[in.B]
	switch {
	case in.Op == expr.Add:
		return 1, 1
	case in.Op == expr.Sub:
		return 1, -1
	case in.Op == expr.Mul:
		return b, a
	case in.Op == expr.Ite && v[in.C] > 0:
		return 1, 0
	case in.Op == expr.Ite:
		return 0, 1
	}
	difference := func(x float64, f func(float64) float64) float64 {
		const step, stepAtZero = 1e-6, 1e-12
		h := step*math.Abs(x) + stepAtZero
		if slope := (f(x+h) - f(x-h)) / (2 * h); math.Abs(slope) < math.MaxFloat64 {
			return slope
		}
		return 0
	}
	return difference(a, func(x float64) float64 { return ApplyFloat(in.Op, x, b, int(in.C)) }),
		difference(b, func(x float64) float64 { return ApplyFloat(in.Op, a, x, int(in.C)) })
}
