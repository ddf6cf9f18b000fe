package ode

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/numeric/sparse"
)

// fluxes is the immutable view of the rates as S·v(x): constant weights times fluxes, as in a
// reaction network. An error in one flux moves several rates in step, and for a fast flux it cancels
// in the slow totals. That is lost once the rates are added up.
type fluxes struct {
	slots  []int32   // of each flux
	shares [][]share // by variable: its row of S
	needed []bool    // by slot: some flux reads it

	chain
	order *sparse.Order // of the Jacobian, or nil if it is too full
}

// A share is an entry of S. It is within slack of mid + rest.
type share struct {
	flux             int
	mid, rest, slack float64
}

// A chain is the chain rule for the whole program, as a list of products. Each operation has an edge
// from each operand, whose value is a partial derivative. Each needed slot has an entry for each
// variable that it depends on, and entry i is the 1 of variable i.
type chain struct {
	operands  []int32 // by edge
	firstEdge []int32 // by operation, and one more
	varies    []bool  // by slot: it depends on some variable

	variables  []int32 // by entry
	firstEntry []int32 // by slot, and one more
	links      []link  // in the order of evaluation
}

// A link adds the value of an edge times one entry to another.
type link struct{ to, from, edge int32 }

// mostBlockProducts bounds a factorisation to about 10 ms.
const mostBlockProducts = 300_000

func (s *System) findFluxes() *fluxes {
	f := &fluxes{needed: make([]bool, len(s.degree))}
	index := map[int32]int{}
	for _, slot := range s.rate {
		var row []share
		for _, t := range s.termsOf(slot) {
			if _, known := index[t.slot]; !known {
				index[t.slot] = len(f.slots)
				f.slots = append(f.slots, t.slot)
				f.needed[t.slot] = true
			}
			row = append(row, share{flux: index[t.slot], mid: t.mid, rest: t.rest, slack: t.slack})
		}
		f.shares = append(f.shares, row)
	}
	f.findEdges(s)
	f.findLinks(s)

	columns := make([][]int, s.N)
	for i, row := range f.shares {
		for _, share := range row {
			first, last := f.entriesOf(f.slots[share.flux])
			for _, variable := range f.variables[first:last] {
				columns[i] = append(columns[i], int(variable))
			}
		}
	}
	f.order = sparse.NewOrder(columns, mostBlockProducts)
	return f
}

// termsOf returns terms whose sum is the slot.
func (s *System) termsOf(slot int32) []term {
	if int(slot) < s.N || s.ops[int(slot)-s.N].kind != sum {
		return []term{{slot: slot, weight: weight{mid: 1}}}
	}
	o := &s.ops[int(slot)-s.N]
	if o.offset == (weight{}) {
		return o.terms
	}
	return append(slices.Clone(o.terms), term{slot: s.one, weight: o.offset, slack: o.offset.radius})
}

func (o *operation) operands() []int32 {
	switch {
	case o.kind == sum:
		slots := make([]int32, len(o.terms))
		for i, t := range o.terms {
			slots[i] = t.slot
		}
		return slots
	case o.kind == product || o.kind == choice || o.kind == function && o.db >= 0:
		return []int32{o.a, o.b}
	}
	return []int32{o.a}
}

func (f *fluxes) findEdges(s *System) {
	f.firstEdge = []int32{0}
	f.varies = slices.Repeat([]bool{true}, s.N)
	for j := range s.ops {
		operands := s.ops[j].operands()
		f.operands = append(f.operands, operands...)
		f.firstEdge = append(f.firstEdge, int32(len(f.operands)))
		f.varies = append(f.varies, slices.ContainsFunc(operands, func(slot int32) bool { return f.varies[slot] }))
	}
	for j := len(s.ops) - 1; j >= 0; j-- {
		if o := &s.ops[j]; f.needed[s.N+j] {
			for _, slot := range o.operands() {
				f.needed[slot] = true
			}
			if o.kind == function {
				f.needed[o.b] = true // a constant exponent has no edge
			}
		}
	}
}

func (f *fluxes) findLinks(s *System) {
	for i := range int32(s.N) {
		f.variables = append(f.variables, i)
		f.firstEntry = append(f.firstEntry, i)
	}
	f.firstEntry = append(f.firstEntry, int32(s.N))
	for j := range s.ops {
		entries := map[int32]int32{}
		for edge := f.firstEdge[j]; edge < f.firstEdge[j+1] && f.needed[s.N+j]; edge++ {
			first, last := f.entriesOf(f.operands[edge])
			for from := first; from < last; from++ {
				variable := f.variables[from]
				if _, known := entries[variable]; !known {
					entries[variable] = int32(len(f.variables))
					f.variables = append(f.variables, variable)
				}
				f.links = append(f.links, link{to: entries[variable], from: from, edge: edge})
			}
		}
		f.firstEntry = append(f.firstEntry, int32(len(f.variables)))
	}
}

func (c *chain) entriesOf(slot int32) (first, last int32) {
	return c.firstEntry[slot], c.firstEntry[slot+1]
}

// A compensated sum carries the rounding of its weights, products and additions along, and so is as
// accurate as one in twice the precision (Ogita, Rump and Oishi, "Accurate sum and dot product",
// 2005). For n terms, its value errs by at most one rounding, plus (2n·Unit)² of their magnitudes.
type compensated struct{ total, lost float64 }

// add adds (mid + rest)·x, where rest is below the last digit of mid.
func (c *compensated) add(mid, rest, x float64) {
	summand := float64(mid * x) // the conversion forbids a fused multiply-add
	total := c.total + summand
	taken := total - c.total
	c.lost += (c.total - (total - taken)) + (summand - taken)
	c.lost += math.FMA(mid, x, -summand) + rest*x
	c.total = total
}

func (c compensated) value() float64 { return c.total + c.lost }
