package taylor

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// invert sets m to 1/a, for the cost of two products. Rates are full of quotients, and composing a series
// would take one product for each order.
//
// Any polynomial q will do, since 1/a = q + (1 − q·a)/a, and the last term is bounded in the arithmetic
// of models. So q is found in plain floating point.
func (c *Calculator) invert(m *Model, a Operand) {
	if c.InvertsBySeries {
		c.compose(m, expr.PowInt, a, interval.Point(-1))
		return
	}
	values := a.Box.Intersect(a.Model.Range())
	if values.IsEmpty() || values.Contains(0) || !values.IsBounded() || a.Model.C[0] == 0 {
		m.SetInterval(interval.Entire())
		return
	}
	q, residual := &c.scratch[0], &c.scratch[1]
	q.setQuotient(a.Model)
	residual.Clear()
	residual.AddProduct(q, a.Model, -1)
	residual.AddConstant(1, 0)
	residual.Seal()
	m.Clear()
	m.AddScaled(q, 1, 0)
	m.AddConstant(interval.Around(residual.Ball()).Div(values).MidRad())
	m.Seal()
}

// setQuotient divides 1 by the polynomial of a, degree by degree.
func (m *Model) setQuotient(a *Model) {
	m.Clear()
	q, inverse := m.C, 1/a.C[0]
	q[0] = 1
	for i := range m.Terms {
		q[i] *= inverse // until now, what the lower terms leave of the dividend
		if q[i] == 0 {
			continue
		}
		row := m.product[i][1:]
		for j, x := range a.C[1 : 1+len(row)] {
			q[row[j]] -= q[i] * x
		}
	}
	for k := m.Terms; k < len(q); k++ {
		q[k] = -a.C[k] * inverse * inverse
	}
	m.Seal()
}
