package tape

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// Where a variable has no upper bound, intervals make nothing of exp(x) − x, which is ∞ − ∞. No
// splitting mends that. This file compares such terms by their orders of growth.

// A growth says that a term, wherever it is defined, lies in factor·s^power·exp(rate·s). Here s is the
// magnitude of one variable. The orders are small multiples of grain, so their sums are exact.
type growth struct {
	factor      interval.Interval
	power, rate float64
}

const (
	grain        = 0x1p-10
	largestOrder = 0x1p30
)

// SharpenFarOut follows Forward. If the first output has no sign, it narrows that by how it grows with
// each variable that runs from beyond 1 to infinity.
func (f *Frame) SharpenFarOut() {
	if len(f.Outputs) == 0 {
		return
	}
	output := &f.V[f.Outputs[0]]
	for v, x := range f.V[:f.First] {
		if output.Contains(0) && !x.IsBounded() && !x.IsEmpty() && x.Mig() >= 1 {
			sizes := x.Abs()
			*output = output.Intersect(f.growthWith(v, sizes).over(sizes))
		}
	}
}

func (f *Frame) growthWith(v int, sizes interval.Interval) growth {
	slots := make([]growth, len(f.V))
	for i, x := range f.V {
		slots[i].factor = x // which says nothing of growth, but holds
	}
	slots[v] = growth{factor: interval.Point(math.Copysign(1, f.V[v].Lo)), power: 1}
	for i, in := range f.Code {
		if in.Op >= expr.Ite {
			continue
		}
		if g, ok := grow(in.Op, slots[in.A], slots[in.B], int(in.C), sizes); ok && g.isExact() {
			slots[f.First+i] = g
		}
	}
	return slots[f.Outputs[0]]
}

func (g growth) isExact() bool {
	isOnGrid := func(x float64) bool { return math.Abs(x) < largestOrder && x == toGrain(x) }
	return isOnGrid(g.power) && isOnGrid(g.rate)
}

func toGrain(x float64) float64 { return math.Floor(x/grain) * grain }

func grow(op expr.Op, a, b growth, n int, sizes interval.Interval) (result growth, ok bool) {
	switch op {
	case expr.Neg:
		return growth{a.factor.Neg(), a.power, a.rate}, true
	case expr.Abs:
		return growth{a.factor.Abs(), a.power, a.rate}, true
	case expr.Add:
		return a.plus(b, sizes), true
	case expr.Sub:
		return a.plus(growth{b.factor.Neg(), b.power, b.rate}, sizes), true
	case expr.Mul:
		return growth{a.factor.Mul(b.factor), a.power + b.power, a.rate + b.rate}, true
	case expr.Div:
		return growth{a.factor.Div(b.factor), a.power - b.power, a.rate - b.rate}, true
	case expr.PowInt:
		return growth{a.factor.PowInt(n), a.power * float64(n), a.rate * float64(n)}, true
	case expr.Sqrt:
		return growth{a.factor.Sqrt(), a.power / 2, a.rate / 2}, true
	case expr.Exp: // exp(a) is exp(rate·s) times exp(a − rate·s), whatever the rate
		rate := toGrain(a.factor.Lo)
		rest := a.plus(growth{factor: interval.Point(-rate), power: 1}, sizes)
		return growth{factor: rest.over(sizes).Exp(), rate: rate}, a.power >= 1 && a.rate == 0 && a.factor.Lo > 0
	case expr.Log: // log s lies between 0 and √s
		logarithm := growth{factor: interval.Interval{Lo: 0, Hi: 1}.Scale(a.power), power: 0.5}
		return logarithm.plus(growth{factor: a.factor.Log()}, sizes), a.power > 0 && a.rate == 0
	}
	return result, false
}

// plus takes the order of the term that grows faster.
func (g growth) plus(h growth, sizes interval.Interval) growth {
	if h.rate > g.rate || h.rate == g.rate && h.power > g.power {
		g, h = h, g
	}
	ratio := growth{h.factor, h.power - g.power, h.rate - g.rate}
	return growth{g.factor.Add(ratio.over(sizes)), g.power, g.rate}
}

// over encloses the term for those sizes, which are at least 1.
func (g growth) over(sizes interval.Interval) interval.Interval {
	at := func(s interval.Interval) interval.Interval {
		return s.Log().Scale(g.power).Add(s.Scale(g.rate)).Exp()
	}
	if g.power == 0 && g.rate == 0 {
		return g.factor
	}
	// The slope of the logarithm is power/s + rate. If it keeps a sign, the first size gives one bound.
	scale := at(sizes)
	first, slope := at(interval.Point(sizes.Lo)), interval.Point(g.power).Div(sizes).Add(interval.Point(g.rate))
	if slope.Hi <= 0 {
		scale.Hi = min(scale.Hi, first.Hi)
	}
	if slope.Lo >= 0 {
		scale.Lo = max(scale.Lo, first.Lo)
	}
	return g.factor.Mul(scale)
}
