package ode

import "github.com/dreach-go/dreach/solver/internal/numeric/matrix"

// This file runs the nominal system for an approximator, at all stages at once.

// evaluate sets the value of each slot at the centre, and its partial derivatives.
func (a *approximator) evaluate() {
	for j := range a.ops {
		if a.ops[j].lag <= max(a.space.Order, 1) {
			a.values[a.N+j][0] = a.valueOf(j)
		}
	}
	for j := range a.ops {
		o := &a.ops[j]
		partials := a.partials[a.fluxes.firstEdge[j]:a.fluxes.firstEdge[j+1]]
		switch l := a.lines[j]; {
		case l.active:
			clear(partials)
			partials[l.edge(o)] = filledRow(l.slope)
		case o.kind == sum:
			for k, t := range o.terms {
				partials[k] = filledRow(t.mid)
			}
		case o.kind == product:
			partials[0], partials[1] = a.values[o.b][0], a.values[o.a][0]
		case o.kind == inverse:
			for l, x := range &a.values[a.N+j][0] {
				partials[0][l] = -x * x
			}
		default:
			partials[0] = a.values[o.da][0]
			if o.db >= 0 {
				partials[1] = a.values[o.db][0]
			}
		}
	}
}

func (a *approximator) valueOf(j int) (value matrix.Row) {
	o := &a.ops[j]
	x, y := &a.values[o.a][0], &a.values[o.b][0]
	switch l := a.lines[j]; {
	case l.active:
		value = filledRow(l.offset)
		if l.slope != 0 {
			addRow(&value, &a.values[l.from][0], l.slope)
		}
	case o.kind == sum:
		value = filledRow(o.offset.mid)
		for _, t := range o.terms {
			addRow(&value, &a.values[t.slot][0], t.mid)
		}
	case o.kind == product:
		addProduct(&value, x, y)
	default:
		for l := range value {
			value[l] = o.float(x[l], y[l])
		}
	}
	return value
}

// findCurved finds the part of each slot's terms of a degree that the terms of lower degrees give.
//
// With all parameters scaled by one factor s, the terms of degree k are the coefficient of sᵏ. So
// the recurrences are those of Taylor series in time, on homogeneous polynomials.
func (a *approximator) findCurved(degree int) {
	first, last := a.space.OfDegree(degree)
	for j := range a.ops {
		o, slot := &a.ops[j], int32(a.N+j)
		curved := a.curved[slot]
		if o.kind == sum || degree+o.lag > a.space.Order {
			continue
		}
		clear(curved[first:last])
		for k := 1; k < degree && !a.lines[j].active; k++ {
			switch o.kind {
			case product:
				a.addTerms(curved, o.a, k, o.b, degree-k, 1)
			case inverse:
				a.addTerms(curved, o.a, k, slot, degree-k, -1)
			default:
				weight := float64(k) / float64(degree)
				a.addTerms(curved, o.a, k, o.da, degree-k, weight)
				if o.db >= 0 {
					a.addTerms(curved, o.b, k, o.db, degree-k, weight)
				}
			}
		}
		for c := first; c < last && o.kind == inverse; c++ {
			var divided matrix.Row
			addProduct(&divided, &curved[c], &a.values[slot][0])
			curved[c] = divided
		}
	}
}

// addTerms adds the weight times the terms of degree j of one slot times those of degree k of another.
func (a *approximator) addTerms(sum []matrix.Row, x int32, j int, y int32, k int, weight float64) {
	if !a.fluxes.varies[x] || !a.fluxes.varies[y] {
		return
	}
	first, last := a.space.OfDegree(j)
	from, to := a.space.OfDegree(k)
	for c := first; c < last; c++ {
		var factor matrix.Row
		addRow(&factor, &a.values[x][c], weight)
		if factor == (matrix.Row{}) {
			continue
		}
		for d, target := range a.space.Times(c)[from:to] {
			addProduct(&sum[target], &factor, &a.values[y][from+d])
		}
	}
}

// propagate sets some terms of each slot, from those of the variables and from the curved parts.
func (a *approximator) propagate(first, last int) {
	f := a.fluxes
	for j := range a.ops {
		values := a.values[a.N+j][first:last]
		copy(values, a.curved[a.N+j][first:last])
		for edge := f.firstEdge[j]; edge < f.firstEdge[j+1]; edge++ {
			if !f.varies[f.operands[edge]] || a.partials[edge] == (matrix.Row{}) {
				continue
			}
			operand := a.values[f.operands[edge]][first:last]
			for c := range values {
				addProduct(&values[c], &a.partials[edge], &operand[c])
			}
		}
	}
}
