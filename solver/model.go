package solver

import (
	"math"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A Model gives each variable a value. One that occurs in no assertion is 0 or
// false, as all are in the zero Model. A model stays valid after later calls of
// its solver, but must not be read during one.
type Model struct {
	lowering *expr.Lowering
	point    []float64 // by index of variable; 1 or 0 for a Bool
	signals  expr.Signals
}

// Real returns the value of the term t in floating point, or NaN if t is invalid
// or undefined there.
func (m *Model) Real(t *smt.Term) float64 {
	if t.Err() != nil {
		return math.NaN()
	}
	if m.lowering == nil {
		m = &Model{lowering: expr.NewLowering(expr.NewGraph())}
	}
	if t.Op() == smt.OpVar {
		return m.value(m.lowering.Known(t))
	}
	n, err := m.lowering.Lower(t)
	if err != nil {
		return math.NaN()
	}
	return m.evaluate(n)
}

// Bool returns the truth of the formula f, evaluated in floating point and
// without δ. A formula with a quantifier or a flow counts as false.
func (m *Model) Bool(f *smt.Term) bool { return m.Real(f) > 0 }

func (m *Model) value(v *expr.Node) float64 {
	if v == nil || v.N >= len(m.point) {
		return 0
	}
	return m.point[v.N]
}

// folded puts in the values and computes what it can exactly, since at a jump, as in the floor
// of 49·(1/49), a rounding error is no longer small.
func (m *Model) folded(n *expr.Node) *expr.Node {
	g := m.lowering.Graph()
	return g.Rewriter(func(v *expr.Node) *expr.Node {
		switch {
		case v.Op == expr.Forall:
			return v
		case v.Op == expr.Bool:
			return g.Truth(m.value(v) == 1)
		case v.Op == expr.Var && isFinite(m.value(v)):
			return g.Float(m.value(v))
		}
		return nil
	})(n)
}

func (m *Model) evaluate(n *expr.Node) float64 {
	if n.Branches && !n.Dynamic {
		n = m.folded(n)
	}
	if n.Op == expr.Const {
		value, _ := n.Rat.Float64()
		return value
	}
	computable := true
	expr.Walk(func(part *expr.Node) { computable = computable && part.Op < expr.Integral }, n)
	if !computable {
		return math.NaN()
	}
	program := tape.Compile(nil, n)
	slots := program.Floats()
	for i, v := range program.Vars {
		slots[i] = m.value(v)
	}
	program.Eval(slots)
	return slots[program.Outputs[0]]
}
