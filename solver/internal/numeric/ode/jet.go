package ode

import (
	"math"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A Jet runs a system in floating point, and so proves nothing. It gives the Taylor series of the solution
// through a state, and then the rates and their derivatives near that state. Each kink and each choice keeps
// the branch that it takes at the state, so that what a Jet computes is smooth. It belongs to one goroutine.
type Jet struct {
	system     *System
	c          [][maxOrder + 1]float64 // by slot
	sign       []float64               // by operation: the branch of a kink, or 0 if still open
	conditions []float64
	lanes      []Lanes // by slot, up to the last that a rate or a switch needs
}

// Lanes holds the values of one quantity at several states, which share the cost of reading the program.
type Lanes [7]float64

// NewJet returns a jet that needs an Expand.
func (s *System) NewJet() *Jet {
	return &Jet{
		system:     s,
		c:          make([][maxOrder + 1]float64, len(s.degree)),
		sign:       make([]float64, len(s.ops)),
		conditions: s.conditions.Floats(),
	}
}

// Cost estimates the nanoseconds that Expand takes at an order.
func (j *Jet) Cost(order int) int64 {
	return int64(order * (j.system.products*order + 8*len(j.system.degree)))
}

// Expand computes the series through x up to the order. Where it does not exist, it is not finite.
func (j *Jet) Expand(x []float64, order int) {
	s := j.system
	for i, value := range x {
		j.c[i][0] = value
	}
	if len(j.conditions) > 0 {
		copy(j.conditions, x)
		s.conditions.Eval(j.conditions)
	}
	for k := range order {
		j.coefficients(k, order)
		for i, slot := range s.rate {
			j.c[i][k+1] = j.c[slot][k] / float64(k+1)
		}
	}
}

// Series returns the coefficients of variable i up to the order, or up to its degree if that is lower.
func (j *Jet) Series(i, order int) []float64 { return j.c[i][:min(order, j.system.degree[i])+1] }

// Switches returns how many functions there are whose change of sign is a kink or a jump of the rates.
func (j *Jet) Switches() int { return len(j.system.switches) }

// SwitchSeries returns the coefficients of switch k below the order of the last Expand.
func (j *Jet) SwitchSeries(k, order int) []float64 { return j.c[j.system.switches[k]][:order] }

// SwitchLanes returns the values of switch k at the states of the last call of Rates.
func (j *Jet) SwitchLanes(k int) *Lanes { return &j.lanes[j.system.switches[k]] }

// Derive sets change to the Jacobian of the rates times a direction, in which no constant moves.
// It overwrites the series.
func (j *Jet) Derive(direction, change []float64) {
	for i, d := range direction {
		j.c[i][1] = d
	}
	j.coefficients(1, 1)
	for i, slot := range j.system.rate {
		change[i] = j.c[slot][1]
	}
}

// Dependencies lists, for each variable, the moving variables that its rate reads.
func (s *System) Dependencies() [][]int {
	rows := make([][]int, s.N)
	seenBy := slices.Repeat([]int{-1}, len(s.degree))
	var visit func(row int, slot int32)
	visit = func(row int, slot int32) {
		if seenBy[slot] == row || s.degree[slot] == 0 {
			return
		}
		seenBy[slot] = row
		if int(slot) < s.N {
			rows[row] = append(rows[row], int(slot))
			return
		}
		o := &s.ops[int(slot)-s.N]
		for _, t := range o.terms {
			visit(row, t.slot)
		}
		if o.kind != sum {
			visit(row, o.a)
			visit(row, o.b)
		}
	}
	for row, slot := range s.rate {
		visit(row, slot)
	}
	return rows
}

// Rates evaluates the rates at several states at once. Both slices are by variable.
func (j *Jet) Rates(states, rates []Lanes) {
	s := j.system
	if j.lanes == nil {
		j.lanes = make([]Lanes, max(s.N, int(slices.Max(slices.Concat(s.rate, s.switches)))+1))
	}
	copy(j.lanes, states)
	for slot := s.N; slot < len(j.lanes); slot++ {
		j.evaluate(slot)
	}
	for i, slot := range s.rate {
		rates[i] = j.lanes[slot]
	}
}

func (j *Jet) evaluate(slot int) {
	index := slot - j.system.N
	o, out := &j.system.ops[index], &j.lanes[slot]
	a, b := &j.lanes[o.a], &j.lanes[o.b]
	switch {
	case j.system.degree[slot] == 0:
		for l := range out {
			out[l] = j.c[slot][0]
		}
	case o.kind == sum:
		j.compensatedSum(o, out)
	case o.kind == product:
		for l := range out {
			out[l] = a[l] * b[l]
		}
	case o.kind == absolute:
		for l := range out {
			out[l] = a[l] * math.Copysign(1, j.sign[index])
		}
	case o.kind == choice:
		*out = j.lanes[j.chosen(o)]
	default:
		for l := range out {
			out[l] = o.float(a[l], b[l])
		}
	}
}

func newTerm(slot int32, factor *big.Rat) term {
	t := term{slot: slot, weight: newWeight(interval.FromRat(factor))}
	if mid := new(big.Rat).SetFloat64(t.mid); mid != nil && t.radius > 0 {
		t.rest, _ = mid.Sub(factor, mid).Float64()
	}
	if t.radius > 0 {
		t.slack = taylor.Unit*t.radius + math.SmallestNonzeroFloat64
	}
	return t
}

// compensatedSum is needed because a fast flux enters several rates with opposite signs. Summed plainly, its
// rounding would leak into the slow totals of those variables, and would shorten the steps of an implicit method
// in proportion to the fastest rate.
func (j *Jet) compensatedSum(o *operation, out *Lanes) {
	var sums [len(out)]compensated
	for l := range sums {
		sums[l].total = o.offset.mid
	}
	for i := range o.terms {
		t := &o.terms[i]
		for l, x := range &j.lanes[t.slot] {
			sums[l].add(t.mid, t.rest, x)
		}
	}
	for l := range out {
		out[l] = sums[l].value()
	}
}

func (j *Jet) chosen(o *operation) int32 {
	if j.conditions[j.system.conditions.Outputs[o.condition]] > 0 {
		return o.a
	}
	return o.b
}

// belowZero is how far rounding may take the operand of a root below 0, in a flow that comes to rest there.
const belowZero = 1e-12

// float applies an inverse or a function.
func (o *operation) float(a, b float64) float64 {
	if o.kind == inverse {
		return 1 / a
	}
	if (o.op == expr.Sqrt || o.op == expr.Pow) && a < 0 && a > -belowZero {
		a = 0
	}
	return tape.ApplyFloat(o.op, a, b, o.lag)
}

func (j *Jet) convolve(a, b int32, first, k int) float64 {
	from, to := j.system.span(a, b, first, k)
	x, y := &j.c[a], &j.c[b]
	total := 0.0
	for i := from; i <= to; i++ {
		total += x[i] * y[k-i]
	}
	return total
}

// chain returns coefficient k of a function whose rate is a′ times the derivative.
func (j *Jet) chain(a, derivative int32, k int) float64 {
	from, to := j.system.span(a, derivative, 1, k)
	x, y := &j.c[a], &j.c[derivative]
	total := 0.0
	for i := from; i <= to; i++ {
		total += float64(i) * x[i] * y[k-i]
	}
	if math.IsNaN(total) && !slices.ContainsFunc(x[1:k+1], func(c float64) bool { return c != 0 }) {
		return 0 // an operand that rests on a root of 0 changes nothing
	}
	return total / float64(k)
}

// coefficients sets coefficient k of each slot that the rates need, up to their own coefficient top.
func (j *Jet) coefficients(k, top int) {
	s := j.system
	for index := range s.ops {
		o, slot := &s.ops[index], s.N+index
		if k > s.degree[slot] || k+o.lag > top {
			continue
		}
		value := 0.0
		switch {
		case o.kind == sum:
			for i := range o.terms {
				value += o.terms[i].mid * j.c[o.terms[i].slot][k]
			}
			if k == 0 {
				value += o.offset.mid
			}
		case o.kind == product:
			value = j.convolve(o.a, o.b, 0, k)
		case o.kind == absolute:
			if k == 0 || j.sign[index] == 0 {
				j.sign[index] = j.c[o.a][k]
			}
			value = j.c[o.a][k] * math.Copysign(1, j.sign[index])
		case o.kind == choice:
			value = j.c[j.chosen(o)][k]
		case k == 0:
			value = o.float(j.c[o.a][0], j.c[o.b][0])
		case o.kind == inverse:
			value = -j.c[slot][0] * j.convolve(o.a, int32(slot), 1, k)
		default:
			value = j.chain(o.a, o.da, k)
			if o.db >= 0 {
				value += j.chain(o.b, o.db, k)
			}
		}
		j.c[slot][k] = value
	}
}
