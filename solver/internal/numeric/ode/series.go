package ode

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// An expander computes the nominal Taylor coefficients in time as Taylor models of
// the set, so that they keep their dependence on its parameters.
type expander struct {
	*System
	taylor.Calculator
	c       [][]taylor.Model // by slot, up to its degree
	scratch *taylor.Model
}

// newExpander returns an expander for series up to the order, on models of the size of like.
func newExpander(s *System, like *taylor.Model, order int) *expander {
	count := 1
	for _, degree := range s.degree {
		count += min(degree, order) + 1
	}
	models := like.New(count, len(like.Noise()))
	e := &expander{System: s, scratch: &models[count-1]}
	for _, degree := range s.degree {
		length := min(degree, order) + 1
		e.c, models = append(e.c, models[:length]), models[length:]
	}
	return e
}

// expand finds the coefficients of the variables below the order. The ranges enclose
// the nominal slots at the start.
func (e *expander) expand(x []taylor.Model, ranges []interval.Interval, lines []line, order int) {
	for i := range x {
		e.c[i][0].Set(&x[i])
	}
	for k := range order - 1 {
		for j := range e.ops {
			if k <= e.degree[e.N+j] && k+e.ops[j].lag < order-1 {
				e.coefficient(j, ranges, lines[j], k)
			}
		}
		for i, slot := range e.rate {
			if k < e.degree[i] {
				m := &e.c[i][k+1]
				m.Clear()
				m.AddScaled(&e.c[slot][k], 1/float64(k+1), taylor.Unit/float64(k+1))
				m.Seal()
			}
		}
	}
}

func (e *expander) coefficient(j int, ranges []interval.Interval, l line, k int) {
	o, slot := &e.ops[j], int32(e.N+j)
	m := &e.c[slot][k]
	m.Clear()
	switch {
	case l.active:
		if l.slope != 0 && k <= e.degree[l.from] {
			m.AddScaled(&e.c[l.from][k], l.slope, 0)
		}
		if k == 0 {
			m.AddConstant(l.offset, 0)
		}
	case o.kind == sum:
		for _, t := range o.terms {
			if k <= e.degree[t.slot] {
				m.AddScaled(&e.c[t.slot][k], t.mid, t.radius)
			}
		}
		if k == 0 {
			m.AddConstant(o.offset.mid, o.offset.radius)
		}
	case o.kind == product:
		e.multiply(m, o.a, o.b, 0, k)
	case k == 0:
		a, b, op := taylor.Operand{Model: &e.c[o.a][0], Box: ranges[o.a]}, taylor.Operand{Model: &e.c[o.b][0], Box: ranges[o.b]}, o.op
		n := o.lag
		if o.kind == inverse {
			op, n = expr.PowInt, -1
		}
		e.Apply(m, op, a, b, n, ranges[slot])
		return
	case o.kind == inverse:
		e.scratch.Clear()
		e.multiply(e.scratch, o.a, slot, 1, k)
		e.scratch.Seal()
		m.AddProduct(e.scratch, &e.c[slot][0], -1)
	default:
		if e.chain(m, o.a, o.da, k); o.db >= 0 {
			e.chain(m, o.b, o.db, k)
		}
	}
	m.Seal()
}

func (e *expander) multiply(m *taylor.Model, a, b int32, first, k int) {
	from, to := e.span(a, b, first, k)
	for j := from; j <= to; j++ {
		if a != b || 2*j == k {
			m.AddProduct(&e.c[a][j], &e.c[b][k-j], 1)
		} else if 2*j < k {
			m.AddProduct(&e.c[a][j], &e.c[b][k-j], 2)
		}
	}
}

func (e *expander) chain(m *taylor.Model, a, derivative int32, k int) {
	from, to := e.span(a, derivative, 1, k)
	for j := from; j <= to; j++ {
		m.AddProduct(&e.c[a][j], &e.c[derivative][k-j], float64(j)/float64(k))
	}
}
