package tape

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// Sizes estimates how large the terms are that each slot is made of, so that an error in it can be judged
// whatever the units: a difference of two large terms is large in this sense, even if it is 0. The values
// are those after Eval. The caller sets the sizes of the variables, and gets the others.
func (t *Tape) Sizes(values, sizes []float64) {
	for slot := len(t.Vars); slot < t.First; slot++ {
		sizes[slot] = math.Abs(values[slot])
	}
	for i, in := range t.Code {
		a, b := sizes[in.A], sizes[in.B]
		own := math.Abs(values[t.First+i])
		size := own
		switch in.Op {
		case expr.Add, expr.Sub, expr.Neg, expr.Abs, expr.Min, expr.Max, expr.Ite:
			size = max(a, b)
		case expr.Mul:
			size = a * b
		case expr.Div:
			size = a / math.Abs(values[in.B])
		case expr.PowInt:
			size = math.Pow(a, float64(in.C))
		case expr.Sqrt:
			size = math.Sqrt(a)
		case expr.Sin, expr.Tan, expr.Asin, expr.Atan, expr.Sinh, expr.Tanh: // like their operand near 0
			size = min(a, 1)
		case expr.Cos, expr.Acos, expr.Log, expr.Atan2, expr.Network:
			size = 1
		}
		if !(size > own) {
			size = own
		}
		sizes[t.First+i] = size
	}
}
