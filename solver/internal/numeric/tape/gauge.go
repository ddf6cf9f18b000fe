package tape

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A Gauge measures by how much a formula without flows or quantifiers is missed. Its
// tape computes the terms of the atoms. It is immutable.
type Gauge struct {
	*Tape
	parts []part // operands first, so the formula is last
}

type part struct {
	op     expr.Op
	output int // of an atom's term, or of a Boolean
	args   []int
}

// NewGauge returns the gauge of a formula, with variables as in Compile.
func NewGauge(vars []*expr.Node, formula *expr.Node) *Gauge {
	g, index := &Gauge{}, map[*expr.Node]int{}
	var terms []*expr.Node
	var add func(*expr.Node) int
	add = func(f *expr.Node) int {
		if i, known := index[f]; known {
			return i
		}
		p := part{op: f.Op, output: len(terms)}
		switch {
		case f.Op.IsAtom() || f.Op == expr.NotBool:
			terms = append(terms, f.Args[0])
		case f.Op == expr.Bool:
			terms = append(terms, f)
		default:
			for _, a := range f.Args {
				p.args = append(p.args, add(a))
			}
		}
		index[f], g.parts = len(g.parts), append(g.parts, p)
		return index[f]
	}
	add(formula)
	g.Tape = Compile(vars, terms...)
	return g
}

// Floats returns slots for Estimate, and room for Bound.
func (g *Gauge) Floats() []float64 { return append(g.Tape.Floats(), make([]float64, len(g.parts))...) }

// FailsUnless returns the miss of something that holds or does not.
func FailsUnless(holds bool) float64 {
	if holds {
		return 0
	}
	return math.Inf(1)
}

// Bound bounds the miss over the box in a frame of the tape. Unless sharper is nil, it
// gives other enclosures of the slots.
func (g *Gauge) Bound(f *Frame, room []float64, sharper func(slot int32) interval.Interval) float64 {
	f.Forward()
	defined := f.Defined()
	return max(0, g.combine(room[g.Slots():], func(op expr.Op, slot int32) float64 {
		value := f.V[slot]
		if sharper != nil {
			value = value.Intersect(sharper(slot))
		}
		switch {
		case op == expr.Bool:
			return FailsUnless(value.Lo == 1)
		case op == expr.NotBool:
			return FailsUnless(value.Hi == 0)
		case !defined[slot] || op == expr.Ne && value == interval.Point(0):
			return math.Inf(1)
		}
		return Miss(op, value)
	}))
}

// Estimate returns the miss at a point in floating point, or how well the formula holds
// as a negative number.
func (g *Gauge) Estimate(slots []float64) float64 {
	g.Eval(slots)
	return g.combine(slots[g.Slots():], func(op expr.Op, slot int32) float64 {
		switch x := slots[slot]; {
		case math.IsNaN(x), op == expr.Bool && x == 0, op == expr.NotBool && x == 1, op == expr.Ne && x == 0:
			return math.Inf(1)
		case op == expr.Eq:
			return math.Abs(x)
		case op == expr.Le || op == expr.Lt:
			return x
		}
		return -1
	})
}

func (g *Gauge) combine(misses []float64, leaf func(expr.Op, int32) float64) (miss float64) {
	for i, p := range g.parts {
		switch p.op {
		case expr.True, expr.False:
			miss = FailsUnless(p.op == expr.True) - 1
		case expr.And, expr.Or:
			miss = misses[p.args[0]]
			for _, a := range p.args[1:] {
				if (misses[a] > miss) == (p.op == expr.And) {
					miss = misses[a]
				}
			}
		default:
			miss = leaf(p.op, g.Outputs[p.output])
		}
		misses[i] = miss
	}
	return miss
}
