package tape

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A Frame holds one interval per slot of a tape. It belongs to one goroutine.
type Frame struct {
	*Tape
	V []interval.Interval

	marks   []mark // for Backward
	defined []bool // for Defined
	calls   []callFrame
}

// NewFrame returns a frame with the constants in place. The caller sets the variables.
func (t *Tape) NewFrame() *Frame {
	f := &Frame{Tape: t, V: make([]interval.Interval, t.Slots()), marks: make([]mark, t.Slots())}
	f.calls = make([]callFrame, len(t.Calls))
	copy(f.V[len(t.Vars):], t.Consts)
	return f
}

// Output returns the value of output i.
func (f *Frame) Output(i int) interval.Interval { return f.V[f.Outputs[i]] }

// Forward encloses each slot over the points of the variables' box where it is
// defined. The slot of a formula has Hi = 0 only if the formula is false there.
func (f *Frame) Forward() {
	clear(f.marks)
	v, out := f.V, f.V[f.First:]
	for i := range f.Code {
		in := &f.Code[i]
		switch a, b := v[in.A], v[in.B]; in.Op {
		case expr.Add:
			out[i] = a.Add(b)
		case expr.Sub:
			out[i] = a.Sub(b)
		case expr.Mul:
			out[i] = a.Mul(b)
		case expr.Network:
			if in.D == 0 {
				f.forwardCall(in.C)
			}
		case expr.Ite:
			if v[in.C].Hi == 0 {
				a = interval.Empty()
			}
			if v[in.D].Hi == 0 {
				b = interval.Empty()
			}
			out[i] = a.Hull(b)
		default:
			out[i] = Apply(in.Op, a, b, int(in.C))
		}
	}
}

// Defined reports, after Forward, for each slot whether it is surely defined on
// the whole box. The result is valid until the next call.
func (f *Frame) Defined() []bool {
	if f.defined == nil {
		f.defined = make([]bool, f.Slots())
		for i := range f.defined {
			f.defined[i] = true
		}
	}
	if f.Total {
		return f.defined
	}
	v, ok := f.V, f.defined
	for i, in := range f.Code {
		switch in.Op {
		case expr.Network:
			ok[f.First+i] = f.Calls[in.C].isDefined(ok)
		case expr.Ite:
			ok[f.First+i] = ok[in.C] && (ok[in.A] || v[in.C].Hi == 0) && (ok[in.B] || v[in.D].Hi == 0)
		default:
			ok[f.First+i] = ok[in.A] && ok[in.B] && InDomain(in.Op, v[in.A], v[in.B], int(in.C))
		}
	}
	return ok
}

// InDomain reports whether op is surely defined for all operands in a and b.
func InDomain(op expr.Op, a, b interval.Interval, n int) bool {
	switch op {
	case expr.Div:
		return !b.Contains(0)
	case expr.PowInt:
		return n >= 0 || !a.Contains(0)
	case expr.Pow:
		whole := b.IsPoint() && b.Lo == math.Trunc(b.Lo)
		return a.Lo > 0 || b.Lo >= 0 && a.Lo == 0 || whole && (b.Lo >= 0 || a.Hi < 0)
	case expr.Sqrt:
		return a.Lo >= 0
	case expr.Log:
		return a.Lo > 0
	case expr.Tan:
		return !a.Cos().Contains(0)
	case expr.Asin, expr.Acos:
		return a.Lo >= -1 && a.Hi <= 1
	case expr.Matan:
		return a.Lo > -1
	default:
		return true
	}
}

// Apply encloses op of a, and of b or the exponent n if op takes one.
func Apply(op expr.Op, a, b interval.Interval, n int) interval.Interval {
	switch op {
	case expr.Add:
		return a.Add(b)
	case expr.Sub:
		return a.Sub(b)
	case expr.Mul:
		return a.Mul(b)
	case expr.Div:
		return a.Div(b)
	case expr.Neg:
		return a.Neg()
	case expr.PowInt:
		return a.PowInt(n)
	case expr.Pow:
		return a.Pow(b)
	case expr.Min, expr.And:
		return a.Min(b)
	case expr.Max, expr.Or:
		return a.Max(b)
	case expr.Atan2:
		return interval.Atan2(a, b)
	case expr.Abs:
		return a.Abs()
	case expr.Sqrt:
		return a.Sqrt()
	case expr.Exp:
		return a.Exp()
	case expr.Log:
		return a.Log()
	case expr.Sin:
		return a.Sin()
	case expr.Cos:
		return a.Cos()
	case expr.Tan:
		return a.Tan()
	case expr.Asin:
		return a.Asin()
	case expr.Acos:
		return a.Acos()
	case expr.Atan:
		return a.Atan()
	case expr.Sinh:
		return a.Sinh()
	case expr.Cosh:
		return a.Cosh()
	case expr.Tanh:
		return a.Tanh()
	case expr.Exprel:
		return a.Exprel(n)
	case expr.Sinc:
		return a.Sinc(n)
	case expr.Matan:
		return a.Matan()
	case expr.Floor: // it is monotone, and exact in floating point
		return interval.Interval{Lo: math.Floor(a.Lo), Hi: math.Floor(a.Hi)}
	case expr.NotBool:
		return interval.Point(1).Sub(a)
	default:
		if MayHold(op, a) {
			return interval.Interval{Lo: 0, Hi: 1}
		}
		return interval.Point(0)
	}
}

// MayHold reports whether an atom with the operator op holds for some value in a.
func MayHold(op expr.Op, a interval.Interval) bool {
	return !a.IsEmpty() && (a.Lo < 0 && op.Holds(-1) || a.Contains(0) && op.Holds(0) || a.Hi > 0 && op.Holds(1))
}

// Allowed returns the closure of the values for which an atom with the operator op holds.
func Allowed(op expr.Op) interval.Interval {
	switch op {
	case expr.Eq:
		return interval.Point(0)
	case expr.Ne:
		return interval.Entire()
	default:
		return interval.Interval{Lo: math.Inf(-1), Hi: 0}
	}
}

// Miss bounds from above how far an atom with the operator op is from holding,
// for every value in a. A strict atom counts as its closure.
func Miss(op expr.Op, a interval.Interval) float64 {
	switch {
	case a.IsEmpty():
		return math.Inf(1)
	case op == expr.Eq:
		return a.Mag()
	case op == expr.Ne:
		return 0
	default:
		return max(a.Hi, 0)
	}
}
