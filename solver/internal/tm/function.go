package tm

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/tape"
)

// An Operand is a model, with an interval that is also known to hold its quantity.
type Operand struct {
	Model *Model
	Box   interval.Interval
}

// A Calculator applies the operators of terms to models. It holds scratch space.
type Calculator struct{ scratch []Model }

// Apply sets m to op of a, and of b or the exponent n if op takes one. The result is
// known to lie in box, which replaces a model that would say less.
func (c *Calculator) Apply(m *Model, op expr.Op, a, b Operand, n int, box interval.Interval) {
	if len(c.scratch) == 0 || !c.scratch[0].Fits(m) {
		c.scratch = m.New(5, len(m.Noise()))
	}
	c.apply(m, op, a, b, n)
	if !box.IsEmpty() && m.Err > box.Width()/2+math.Abs(m.C[0])*1e-13 {
		m.SetInterval(box)
	}
}

func (m *Model) setSum(a *Model, wa float64, b *Model, wb float64) {
	m.Clear()
	m.AddScaled(a, wa, 0)
	if wb != 0 {
		m.AddScaled(b, wb, 0)
	}
	m.Seal()
}

func (m *Model) setProduct(a, b *Model) {
	m.Clear()
	m.AddProduct(a, b, 1)
	m.Seal()
}

func (c *Calculator) apply(m *Model, op expr.Op, a, b Operand, n int) {
	u, v := &c.scratch[3], &c.scratch[4]
	switch op {
	case expr.Add:
		m.setSum(a.Model, 1, b.Model, 1)
	case expr.Sub:
		m.setSum(a.Model, 1, b.Model, -1)
	case expr.Neg:
		m.setSum(a.Model, -1, nil, 0)
	case expr.Mul:
		m.setProduct(a.Model, b.Model)
	case expr.Div:
		c.compose(u, expr.PowInt, b, interval.Point(-1))
		m.setProduct(a.Model, u)
	case expr.PowInt:
		if n == 2 {
			m.setProduct(a.Model, a.Model)
		} else {
			c.compose(m, op, a, interval.Point(float64(n)))
		}
	case expr.Sqrt:
		c.compose(m, expr.Pow, a, interval.Point(0.5))
	case expr.Pow:
		if c.compose(u, expr.Log, a, whole); a.Box.Lo <= 0 {
			u.SetInterval(interval.Entire())
		}
		v.setProduct(u, b.Model)
		c.compose(m, expr.Exp, Operand{v, interval.Entire()}, whole)
	case expr.Abs:
		m.setAbs(a)
	case expr.Min, expr.Max: // (a + b ∓ |a - b|) / 2
		u.setSum(a.Model, 1, b.Model, -1)
		v.setAbs(Operand{u, a.Box.Sub(b.Box)})
		u.setSum(a.Model, 1, b.Model, 1)
		if op == expr.Min {
			m.setSum(u, 0.5, v, -0.5)
		} else {
			m.setSum(u, 0.5, v, 0.5)
		}
	case expr.Atan2:
		c.atan2(m, a, b)
	default:
		c.compose(m, op, a, whole)
	}
}

func (c *Calculator) atan2(m *Model, y, x Operand) {
	sign, offset := 1.0, interval.Point(0)
	if !(x.Box.Lo > 0) {
		sign, offset, x, y = -1, interval.Pi().Scale(math.Copysign(0.5, y.Box.Lo)), y, x
	}
	u, v := &c.scratch[3], &c.scratch[4]
	c.compose(u, expr.PowInt, x, interval.Point(-1))
	v.setProduct(y.Model, u)
	c.compose(u, expr.Atan, Operand{v, y.Box.Div(x.Box)}, whole)
	m.Clear()
	m.AddScaled(u, sign, 0)
	m.AddConstant(offset.MidRad())
	if m.Seal(); x.Box.Contains(0) {
		m.SetInterval(interval.Entire())
	}
}

// Chord returns a line that is within radius of |a| for all a in x.
func Chord(x interval.Interval) (slope, offset, radius float64) {
	switch {
	case x.Lo >= 0:
		return 1, 0, 0
	case x.Hi <= 0:
		return -1, 0, 0
	case !(x.Width() < math.MaxFloat64):
		return 0, 0, math.Inf(1)
	}
	// |a| - slope·a is convex, 0 at a = 0 and not negative, so it is largest at an end.
	slope = whole.Clamp((x.Hi + x.Lo) / (x.Hi - x.Lo))
	gap := max(interval.MulUp(x.Hi, interval.AddUp(1, -slope)), interval.MulUp(-x.Lo, interval.AddUp(1, slope)))
	offset, radius = interval.Interval{Lo: 0, Hi: gap}.MidRad()
	return slope, offset, radius
}

func (m *Model) setAbs(a Operand) {
	slope, offset, radius := Chord(a.Box.Intersect(a.Model.Range()))
	m.Clear()
	m.AddScaled(a.Model, slope, 0)
	m.AddConstant(offset, radius)
	m.Seal()
}

// compose expands a function about the constant of a. Lagrange's remainder is taken
// between that constant and the values that the quantity may have.
func (c *Calculator) compose(m *Model, op expr.Op, a Operand, exponent interval.Interval) {
	centre := interval.Point(a.Model.C[0])
	values := a.Box.Intersect(a.Model.Range()).Hull(centre)
	order := max(m.Order, 1)
	if a.Model.Spread() == 0 {
		order = 1
	}
	var at, between series
	if !values.IsBounded() || !between.expand(op, values, exponent, order+1) || !at.expand(op, centre, exponent, order) {
		m.SetInterval(interval.Entire())
		return
	}
	offset, sum, next := &c.scratch[0], &c.scratch[1], &c.scratch[2]
	offset.Set(a.Model)
	offset.C[0] = 0
	offset.Seal()
	sum.SetInterval(at[order])
	for k := order - 1; k >= 0; k-- {
		if k == 0 {
			next, at[0] = m, at[0].Add(between[order+1].Mul(values.Sub(centre).PowInt(order+1)))
		}
		next.Clear()
		next.AddProduct(sum, offset, 1)
		next.AddConstant(at[k].MidRad())
		next.Seal()
		sum, next = next, sum
	}
}

// A series holds Taylor coefficients of a function of one variable.
type series [maxOrder + 2]interval.Interval

func over(x interval.Interval, k int) interval.Interval { return x.Div(interval.Point(float64(k))) }

// expand encloses the coefficients up to the order at each point of x. It fails
// unless the function is smooth there.
func (f *series) expand(op expr.Op, x, exponent interval.Interval, order int) bool {
	one := interval.Point(1)
	if op == expr.Pow || op == expr.PowInt {
		return f.power(op, x, exponent, order)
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
		default: // the exponent is ½
			f[k] = binomial.Mul(base.PowInt(1 - 2*k))
		}
		binomial = over(binomial.Mul(left), k+1)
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

// A Frame runs a tape on models.
type Frame struct {
	Calculator
	V []Model
}

// Run sets each slot from the variables, which are given. The boxes must come from
// a Forward on the same tape, and may have been narrowed since.
func (f *Frame) Run(boxes *tape.Frame, vars []Model, like *Model) {
	if len(f.V) < boxes.Slots() || len(f.V) > 0 && !f.V[0].Fits(like) {
		f.V = like.New(boxes.Slots(), len(like.Noise()))
	}
	for i := range boxes.First {
		if i < len(vars) {
			f.V[i].Set(&vars[i])
		} else {
			f.V[i].SetInterval(boxes.V[i])
		}
	}
	for i, in := range boxes.Code {
		m, box := &f.V[boxes.First+i], boxes.V[boxes.First+i]
		switch {
		case in.Op == expr.Ite && boxes.V[in.D].Hi == 0:
			m.Set(&f.V[in.A])
		case in.Op == expr.Ite && boxes.V[in.C].Hi == 0:
			m.Set(&f.V[in.B])
		case in.Op >= expr.Ite:
			m.SetInterval(box)
		default:
			f.Apply(m, in.Op, Operand{&f.V[in.A], boxes.V[in.A]}, Operand{&f.V[in.B], boxes.V[in.B]}, int(in.C), box)
		}
	}
}
