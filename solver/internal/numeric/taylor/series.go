package taylor

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A series holds Taylor coefficients of a function of one variable.
type series [maxOrder + 2]interval.Interval

// remainder encloses the function at x, less its series about the centre up to the order.
func (f *series) remainder(op expr.Op, centre, x, exponent interval.Interval, order int) interval.Interval {
	var value series
	if !value.expand(op, x, exponent, 1) {
		return interval.Entire()
	}
	sum, offset := f[order], x.Sub(centre)
	for k := order - 1; k >= 0; k-- {
		sum = sum.Mul(offset).Add(f[k])
	}
	return value[0].Sub(sum)
}

func over(x interval.Interval, k int) interval.Interval { return x.Div(interval.Point(float64(k))) }

// expand encloses the coefficients up to the order at each point of x. It fails
// unless the function is smooth there.
func (f *series) expand(op expr.Op, x, exponent interval.Interval, order int) bool {
	one := interval.Point(1)
	if op == expr.Pow || op == expr.PowInt {
		return f.power(op, x, exponent, order)
	}
	if op == expr.Exprel || op == expr.Sinc {
		return f.quotient(op, x, int(exponent.Lo), order)
	}
	if !tape.InDomain(op, x, x, 0) {
		return false
	}
	f[0] = tape.Apply(op, x, x, 0)
	switch op {
	case expr.Exp:
		for k := 1; k <= order; k++ {
			f[k] = over(f[k-1], k)
		}
	case expr.Log:
		for k, inverse := 1, x.Inv().Neg(); k <= order; k++ {
			f[k] = over(inverse.PowInt(k), -k)
		}
	case expr.Sin, expr.Cos, expr.Sinh, expr.Cosh:
		sign := -1
		switch op {
		case expr.Sin:
			f[1] = x.Cos()
		case expr.Cos:
			f[1] = x.Sin().Neg()
		default:
			f[1], sign = tape.Apply(expr.Sinh+expr.Cosh-op, x, x, 0), 1
		}
		for k := 2; k <= order; k++ {
			f[k] = over(f[k-2], sign*k*(k-1))
		}
	case expr.Tan, expr.Tanh: // f' = 1 ± f²
		sign := 1
		if op == expr.Tanh {
			sign = -1
		}
		f[1] = one.Add(over(f[0].Sqr(), sign))
		for k := 1; k < order; k++ {
			sum := interval.Point(0)
			for j := 0; j <= k; j++ {
				sum = sum.Add(f[j].Mul(f[k-j]))
			}
			f[k+1] = over(sum, sign*(k+1))
		}
	case expr.Matan:
		// Coefficient k is ±∫ t²ᵏ/(1 + xt²)ᵏ⁺¹ dt over [0, 1]. That is monotone in x, and
		// bounds what the recurrence from 2x f' + f = 1/(1 + x) loses near 0.
		for k := 1; k <= order; k++ {
			f[k] = interval.Empty()
		}
		for _, end := range []interval.Interval{interval.Point(x.Lo), interval.Point(x.Hi)} {
			size, inverse := end.Matan(), one.Add(end).Inv()
			for k := 1; k <= order; k++ {
				bound := over(inverse.Hull(one).PowInt(k+1), 2*k+1)
				if size = size.Scale(float64(2*k - 1)).Sub(inverse.PowInt(k)).Div(end.Scale(float64(2 * k))).Intersect(bound); end.Lo == 0 {
					size = bound
				}
				f[k] = f[k].Hull(size.Scale(float64(1 - k%2*2)))
			}
		}
	case expr.Atan: // (1 + x²) f'' + 2x f' = 0
		f[1] = one.Add(x.Sqr()).Inv()
		for k := 2; k <= order; k++ {
			f[k] = over(x.Mul(f[k-1]).Scale(float64(2*k-2)).Add(f[k-2].Scale(float64(k-2))), -k).Mul(f[1])
		}
	default: // (1 - x²) f'' = x f' for asin and acos
		inverse := one.Sub(x.Sqr()).Inv()
		if f[1] = inverse.Sqrt(); op == expr.Acos {
			f[1] = f[1].Neg()
		}
		for k := 2; k <= order; k++ {
			f[k] = over(x.Mul(f[k-1]).Scale(float64((k-1)*(2*k-3))).Add(f[k-2].Scale(float64((k-2)*(k-2)))), k*(k-1)).Mul(inverse)
		}
	}
	return f.bounded(order)
}

func (f *series) power(op expr.Op, x, exponent interval.Interval, order int) bool {
	if op == expr.Pow && x.Lo <= 0 || exponent.Lo < 0 && x.Contains(0) {
		return false
	}
	binomial, base := interval.Point(1), x.Sqrt()
	for k := 0; k <= order; k++ {
		left := exponent.Sub(interval.Point(float64(k)))
		switch {
		case binomial == interval.Point(0):
			f[k] = binomial
		case op == expr.PowInt:
			f[k] = binomial.Mul(x.PowInt(int(left.Lo)))
		case exponent == interval.Point(0.5):
			f[k] = binomial.Mul(base.PowInt(1 - 2*k))
		default:
			f[k] = binomial.Mul(x.Pow(left))
		}
		binomial = over(binomial.Mul(left), k+1)
	}
	return f.bounded(order)
}

// quotient expands a derivative of Exprel or Sinc, whose own derivatives are the next ones.
func (f *series) quotient(op expr.Op, x interval.Interval, derivative, order int) bool {
	factorial := 1 // exact, for the orders that models have
	for k := 0; k <= order; k++ {
		f[k] = over(tape.Apply(op, x, x, derivative+k), factorial)
		factorial *= k + 1
	}
	return f.bounded(order)
}

func (f *series) bounded(order int) bool {
	for _, x := range f[:order+1] {
		if x.IsEmpty() || !x.IsBounded() {
			return false
		}
	}
	return true
}
