package taylor

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// An Operand is a model, with an interval that is also known to hold its quantity.
type Operand struct {
	Model *Model
	Box   interval.Interval
}

// A Calculator applies the operators of terms to models. It holds scratch space.
type Calculator struct {
	// InvertsBySeries spends a product for each order on a quotient. On a wide box the remainder is then
	// smaller by up to a third, which decides tight inequalities.
	InvertsBySeries bool

	scratch []Model
}

// Apply sets m to op of a, and of b or the exponent n if op takes one. The result is
// known to lie in box, which replaces a model that would say less.
func (c *Calculator) Apply(m *Model, op expr.Op, a, b Operand, n int, box interval.Interval) {
	if len(c.scratch) == 0 || !c.scratch[0].Fits(m) {
		c.scratch = m.New(5, len(m.Noise()))
	}
	c.apply(m, op, a, b, n)
	m.confine(box)
}

// confine replaces m by a box that also holds its quantity, if that says more.
func (m *Model) confine(box interval.Interval) {
	const rounding = 1e-13 // an error this small beside the value is no reason to forget the model
	if !box.IsEmpty() && m.Err > box.Width()/2+math.Abs(m.C[0])*rounding {
		m.SetInterval(box)
	}
}

// SetSum makes m the sealed model of wa·a + wb·b.
func (m *Model) SetSum(a *Model, wa float64, b *Model, wb float64) {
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
		m.SetSum(a.Model, 1, b.Model, 1)
	case expr.Sub:
		m.SetSum(a.Model, 1, b.Model, -1)
	case expr.Neg:
		m.SetSum(a.Model, -1, nil, 0)
	case expr.Mul:
		m.setProduct(a.Model, b.Model)
	case expr.Div:
		c.invert(u, b)
		m.setProduct(a.Model, u)
	case expr.PowInt:
		switch n {
		case 2:
			m.setProduct(a.Model, a.Model)
		case -1:
			c.invert(m, a)
		default:
			c.compose(m, op, a, interval.Point(float64(n)))
		}
	case expr.Exprel, expr.Sinc:
		c.compose(m, op, a, interval.Point(float64(n)))
	case expr.Sqrt:
		c.compose(m, expr.Pow, a, interval.Point(0.5))
	case expr.Pow:
		if exponent := b.Model.Range(); a.Box.Lo > 0 && exponent.Width() < 1e-12 {
			c.compose(m, op, a, exponent)
			return
		}
		if c.compose(u, expr.Log, a, whole); a.Box.Lo <= 0 {
			u.SetInterval(interval.Entire())
		}
		v.setProduct(u, b.Model)
		c.compose(m, expr.Exp, Operand{v, interval.Entire()}, whole)
	case expr.Abs:
		m.setAbs(a)
	case expr.Min, expr.Max: // (a + b ∓ |a - b|) / 2
		u.SetSum(a.Model, 1, b.Model, -1)
		v.setAbs(Operand{u, a.Box.Sub(b.Box)})
		u.SetSum(a.Model, 1, b.Model, 1)
		if op == expr.Min {
			m.SetSum(u, 0.5, v, -0.5)
		} else {
			m.SetSum(u, 0.5, v, 0.5)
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
	rest := between[order+1].Mul(values.Sub(centre).PowInt(order + 1))
	// If that derivative keeps its sign, the remainder is monotonic on each side of the
	// centre, so its ends bound it. Near a pole they do so far better than Lagrange.
	if top := between[order+1]; top.Mag() > 1.5*top.Mig() && !top.Contains(0) && rest.Width() > 1e-12*at[0].Mag() {
		ends := interval.Point(0)
		for _, end := range [2]float64{values.Lo, values.Hi} {
			ends = ends.Hull(at.remainder(op, centre, interval.Point(end), exponent, order))
		}
		rest = rest.Intersect(ends)
	}
	offset, sum, next := &c.scratch[0], &c.scratch[1], &c.scratch[2]
	offset.Set(a.Model)
	offset.C[0] = 0
	offset.Seal()
	sum.SetInterval(at[order])
	for k := order - 1; k >= 0; k-- {
		if k == 0 {
			next, at[0] = m, at[0].Add(rest)
		}
		next.Clear()
		next.AddProduct(sum, offset, 1)
		next.AddConstant(at[k].MidRad())
		next.Seal()
		sum, next = next, sum
	}
}

// A Frame runs a tape on models.
type Frame struct {
	Calculator
	V []Model

	Networks NetworkPass
	inputs   []Operand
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
		case in.Op == expr.Network:
			if in.D == 0 {
				f.call(&boxes.Calls[in.C], f.V[boxes.First+i:], boxes)
			}
			m.confine(box)
		case in.Op >= expr.Ite:
			m.SetInterval(box)
		default:
			f.Apply(m, in.Op, Operand{&f.V[in.A], boxes.V[in.A]}, Operand{&f.V[in.B], boxes.V[in.B]}, int(in.C), box)
		}
	}
}
