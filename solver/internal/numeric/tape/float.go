package tape

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// Floats returns slots for Eval, with the constants in place.
func (t *Tape) Floats() []float64 {
	v := make([]float64, t.Slots())
	for i, c := range t.Consts {
		v[len(t.Vars)+i] = c.Mid()
	}
	return v
}

// Eval runs the tape in floating point. An undefined result is NaN.
func (t *Tape) Eval(v []float64) {
	out := v[t.First:]
	for i := range t.Code {
		in := &t.Code[i]
		switch a, b := v[in.A], v[in.B]; in.Op {
		case expr.Add:
			out[i] = a + b
		case expr.Sub:
			out[i] = a - b
		case expr.Mul:
			out[i] = a * b
		case expr.Neg:
			out[i] = -a
		case expr.Network:
			if in.D == 0 {
				t.Calls[in.C].eval(v)
			}
		case expr.Ite:
			switch {
			case v[in.C] > 0:
				out[i] = a
			case v[in.D] > 0:
				out[i] = b
			default:
				out[i] = math.NaN()
			}
		default:
			out[i] = ApplyFloat(in.Op, a, b, int(in.C))
		}
	}
}

// ApplyFloat returns op of a, and of b or the exponent n if op takes one.
func ApplyFloat(op expr.Op, a, b float64, n int) float64 {
	switch op {
	case expr.Add:
		return a + b
	case expr.Sub:
		return a - b
	case expr.Mul:
		return a * b
	case expr.Neg:
		return -a
	case expr.Div:
		if b == 0 {
			return math.NaN()
		}
		return a / b
	case expr.PowInt:
		if n == 2 {
			return a * a
		}
		return pow(a, float64(n))
	case expr.Pow:
		return pow(a, b)
	case expr.Min, expr.And:
		return min(a, b)
	case expr.Max, expr.Or:
		return max(a, b)
	case expr.Atan2:
		return math.Atan2(a+0, b+0) // adding 0 turns -0 into 0
	case expr.Exprel, expr.Sinc:
		return quotient(op, a, n)
	case expr.NotBool:
		return 1 - a
	case expr.Le, expr.Lt, expr.Eq, expr.Ne:
		if a < 0 && op.Holds(-1) || a == 0 && op.Holds(0) || a > 0 && op.Holds(1) {
			return 1
		}
		return 0
	default:
		return elementary(op, a)
	}
}

func pow(a, b float64) float64 {
	if a == 0 && b < 0 || math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	return math.Pow(a, b)
}

// quotient returns the derivative of order k of Exprel or Sinc.
func quotient(op expr.Op, a float64, k int) float64 {
	switch {
	case !(math.Abs(a) <= math.MaxFloat64):
		return math.NaN()
	case k > 0 || a == 0:
		return Apply(op, interval.Point(a), interval.Point(a), k).Mid()
	case op == expr.Exprel:
		return math.Expm1(a) / a
	}
	return math.Sin(a) / a
}

func elementary(op expr.Op, a float64) float64 {
	switch op {
	case expr.Abs:
		return math.Abs(a)
	case expr.Floor:
		return math.Floor(a)
	case expr.Sqrt:
		return math.Sqrt(a)
	case expr.Exp:
		return math.Exp(a)
	case expr.Log:
		if a == 0 {
			return math.NaN()
		}
		return math.Log(a)
	case expr.Sin:
		return math.Sin(a)
	case expr.Cos:
		return math.Cos(a)
	case expr.Tan:
		return math.Tan(a)
	case expr.Asin:
		return math.Asin(a)
	case expr.Acos:
		return math.Acos(a)
	case expr.Atan:
		return math.Atan(a)
	case expr.Sinh:
		return math.Sinh(a)
	case expr.Cosh:
		return math.Cosh(a)
	case expr.Tanh:
		return math.Tanh(a)
	case expr.Matan:
		switch root := math.Sqrt(math.Abs(a)); {
		case a == 0:
			return 1
		case a > 0:
			return math.Atan(root) / root
		case a > -1:
			return math.Atanh(root) / root
		}
	}
	return math.NaN()
}
