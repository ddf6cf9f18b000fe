package tape

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A mark says what Backward knows of a slot.
type mark uint8

const (
	unused   mark = iota // it may be undefined at a solution, as in a branch not taken
	required             // it is defined at every solution
	narrowed             // and has shrunk since Forward
)

// Narrow records, between Forward and Backward, that at every solution the slot
// is defined and lies in x. It returns false if that is impossible.
func (f *Frame) Narrow(slot int32, x interval.Interval) bool {
	old := f.V[slot]
	x = old.Intersect(x)
	if x.IsEmpty() {
		return false
	}
	if x == old || int(slot) < f.First && int(slot) >= len(f.Vars) { // constants stay, for the next box
		f.marks[slot] = max(f.marks[slot], required)
	} else {
		f.V[slot], f.marks[slot] = x, narrowed
	}
	return true
}

// Backward carries what Narrow recorded down to the variables, and keeps every
// solution. It returns false only if there is none.
func (f *Frame) Backward() bool {
	for i := len(f.Code) - 1; i >= 0; i-- {
		in := &f.Code[i]
		switch m := f.marks[f.First+i]; {
		case m == unused, m == required && f.Total:
		case !f.project(in, f.V[f.First+i]):
			return false
		}
	}
	return true
}

var (
	nonNegative = interval.Interval{Lo: 0, Hi: math.Inf(1)}
	one         = interval.Point(1)
)

// project narrows the operands of an instruction whose result lies in z.
func (f *Frame) project(in *Instr, z interval.Interval) bool {
	a, b := f.V[in.A], f.V[in.B]
	switch in.Op {
	case expr.Add:
		return f.Narrow(in.A, z.Sub(b)) && f.Narrow(in.B, z.Sub(f.V[in.A]))
	case expr.Sub:
		return f.Narrow(in.A, z.Add(b)) && f.Narrow(in.B, f.V[in.A].Sub(z))
	case expr.Mul:
		return f.Narrow(in.A, factor(z, b, a)) && f.Narrow(in.B, factor(z, f.V[in.A], b))
	case expr.Div:
		return f.Narrow(in.A, z.Mul(b)) && f.Narrow(in.B, factor(f.V[in.A], z, b))
	case expr.Min:
		return f.Narrow(in.A, minOperand(z, b)) && f.Narrow(in.B, minOperand(z, a))
	case expr.Max:
		return f.Narrow(in.A, minOperand(z.Neg(), b.Neg()).Neg()) && f.Narrow(in.B, minOperand(z.Neg(), a.Neg()).Neg())
	case expr.Pow:
		if a.Lo > 0 || a.Lo == 0 && b.Lo > 0 || b.Lo > math.Floor(b.Hi) { // so the base is not negative
			if !f.Narrow(in.A, nonNegative) || b.Lo > 0 && !f.Narrow(in.A, z.Intersect(nonNegative).Pow(b.Inv())) {
				return false
			}
		}
		if logarithm := f.V[in.A].Log(); f.V[in.A].Lo > 0 {
			return f.Narrow(in.B, factor(z.Log(), logarithm, b))
		}
		return f.Narrow(in.A, a) && f.Narrow(in.B, b)
	case expr.Network:
		return f.projectCall(&f.Calls[in.C])
	case expr.Ite:
		if f.V[in.C].Hi == 0 || a.Intersect(z).IsEmpty() {
			return f.V[in.D].Hi > 0 && f.Narrow(in.B, z)
		} else if f.V[in.D].Hi == 0 || b.Intersect(z).IsEmpty() {
			return f.Narrow(in.A, z)
		}
		return true
	default:
		return f.Narrow(in.A, preimage(in, z, a)) && f.Narrow(in.B, interval.Entire())
	}
}

// factor encloses the x in within for which x*y lies in z for some y.
func factor(z, y, within interval.Interval) interval.Interval {
	if !y.Contains(0) {
		return z.Div(y)
	}
	if z.Contains(0) {
		return within
	}
	below, above := z.Div(interval.Interval{Lo: y.Lo, Hi: 0}), z.Div(interval.Interval{Lo: 0, Hi: y.Hi})
	return below.Intersect(within).Hull(above.Intersect(within))
}

// minOperand encloses the x for which min(x, y) lies in z for some y.
func minOperand(z, y interval.Interval) interval.Interval {
	if y.Lo <= z.Hi {
		z.Hi = math.Inf(1)
	}
	return z
}

// mirrored encloses the x in within whose magnitude lies in z.
func mirrored(z, within interval.Interval) interval.Interval {
	z = z.Intersect(nonNegative)
	return z.Intersect(within).Hull(z.Neg().Intersect(within))
}

// preimage encloses the x in a that a function of one operand maps into z.
func preimage(in *Instr, z, a interval.Interval) interval.Interval {
	switch in.Op {
	case expr.Neg:
		return z.Neg()
	case expr.Abs:
		return mirrored(z, a)
	case expr.Sqrt:
		return z.Sqr()
	case expr.Exp:
		return z.Log()
	case expr.Log:
		return z.Exp()
	case expr.Asin:
		return z.Sin()
	case expr.Acos:
		return z.Cos()
	case expr.Atan:
		return z.Tan()
	case expr.Tanh:
		return one.Add(z).Div(one.Sub(z)).Log().Mul(interval.Point(0.5))
	case expr.Sinh:
		size := z.Abs()
		return mirrored(size.Add(size.Sqr().Add(one).Sqrt()).Log(), a)
	case expr.Cosh:
		return mirrored(z.Add(z.Sqr().Sub(one).Sqrt()).Log(), a)
	case expr.Sin:
		return periodic(z.Asin(), interval.Pi().Sub(z.Asin()), a)
	case expr.Cos:
		return periodic(z.Acos(), z.Acos().Neg(), a)
	case expr.Tan:
		return periodic(z.Atan(), z.Atan().Add(interval.Pi()), a)
	case expr.PowInt:
		return roots(z, int(in.C), a)
	default:
		return a
	}
}

// periodic encloses the x in within that lie in one of two intervals, up to whole turns.
// Both are inside [-2π, 2π], so only the turns near each end of within matter.
func periodic(first, second, within interval.Interval) interval.Interval {
	if !(within.Mag() < 1e9) {
		return within
	}
	result := interval.Empty()
	for _, end := range []float64{within.Lo, within.Hi} {
		for k := -2.0; k <= 2; k++ {
			shift := interval.Pi().Scale(2 * (math.Round(end/(2*math.Pi)) + k))
			result = result.Hull(first.Add(shift).Intersect(within)).Hull(second.Add(shift).Intersect(within))
		}
	}
	return result
}

// roots encloses the x in within whose nth power lies in z.
func roots(z interval.Interval, n int, within interval.Interval) interval.Interval {
	switch {
	case n == 0:
		return within
	case n < 0:
		return roots(z.Inv(), -n, within)
	case n == 2:
		return mirrored(z.Sqrt(), within)
	}
	exponent := interval.Point(float64(n)).Inv()
	positive := z.Intersect(nonNegative).Pow(exponent)
	if n%2 == 0 {
		return mirrored(positive, within)
	}
	return positive.Hull(z.Neg().Intersect(nonNegative).Pow(exponent).Neg())
}
