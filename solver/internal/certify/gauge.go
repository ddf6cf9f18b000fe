package certify

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/tape"
	"github.com/dreach-go/dreach/solver/internal/tm"
)

// A gauge bounds the miss of a formula without flows or quantifiers over a whole box.
type gauge struct {
	frame  *tape.Frame
	models tm.Frame
	parts  []part    // operands first, so the formula is last
	misses []float64 // by part
}

type part struct {
	op   expr.Op
	slot int32 // of an atom's term, or of a Boolean
	args []int
}

func newGauge(vars []*expr.Node, formula *expr.Node) *gauge {
	g, index := &gauge{}, map[*expr.Node]int{}
	var terms []*expr.Node
	var add func(*expr.Node) int
	add = func(f *expr.Node) int {
		if i, known := index[f]; known {
			return i
		}
		p := part{op: f.Op, slot: int32(len(terms))}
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
	g.frame, g.misses = tape.Compile(vars, terms...).NewFrame(), make([]float64, len(g.parts))
	for i, p := range g.parts {
		if p.op > expr.Or {
			g.parts[i].slot = g.frame.Outputs[p.slot]
		}
	}
	return g
}

// measure bounds the miss on the box in g.frame, with the help of models of its slots
// unless they are nil.
func (g *gauge) measure(models []tm.Model) float64 {
	g.frame.Forward()
	defined := g.frame.Defined()
	return g.combine(func(p part) float64 {
		value := g.frame.V[p.slot]
		if models != nil {
			value = value.Intersect(models[p.slot].Range())
		}
		switch {
		case p.op == expr.Bool:
			return failsUnless(value.Lo == 1)
		case p.op == expr.NotBool:
			return failsUnless(value.Hi == 0)
		case !defined[p.slot] || p.op == expr.Ne && value == interval.Point(0):
			return math.Inf(1)
		}
		return tape.Miss(p.op, value)
	})
}

// estimate returns the miss at a point in floating point, or how well the formula holds
// as a negative number.
func (g *gauge) estimate(slots []float64) float64 {
	g.frame.Eval(slots)
	return g.combine(func(p part) float64 {
		switch x := slots[p.slot]; {
		case math.IsNaN(x), p.op == expr.Bool && x == 0, p.op == expr.NotBool && x == 1, p.op == expr.Ne && x == 0:
			return math.Inf(1)
		case p.op == expr.Eq:
			return math.Abs(x)
		case p.op == expr.Le || p.op == expr.Lt:
			return x
		}
		return math.Inf(-1)
	})
}

func (g *gauge) combine(leaf func(part) float64) (miss float64) {
	for i, p := range g.parts {
		switch p.op {
		case expr.True, expr.False:
			miss = failsUnless(p.op == expr.True)
		case expr.And, expr.Or:
			miss = g.misses[p.args[0]]
			for _, a := range p.args[1:] {
				if (g.misses[a] > miss) == (p.op == expr.And) {
					miss = g.misses[a]
				}
			}
		default:
			miss = leaf(p)
		}
		g.misses[i] = miss
	}
	return miss
}
