package cases

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/algebra/dpll"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// relax tells the simplex what it can understand of each flow: how far a variable moves
// while its rate is constant, and that invariants hold at both ends.
func relax(g *expr.Graph, formula *expr.Node, cubes *dpll.Cubes) {
	var integrals []*expr.Node
	invariants := map[*expr.Node][]*expr.Node{} // by their first variable
	expr.Walk(func(n *expr.Node) {
		if n.Op == expr.Integral {
			integrals = append(integrals, n)
		} else if vars := variablesOfInvariant(n); vars != nil {
			invariants[vars[0]] = append(invariants[vars[0]], n)
		}
	}, formula)
	for _, integral := range integrals {
		cubes.Assert(displacements(g, integral), integral)
		starts := map[*expr.Node]*expr.Node{}
		for i, end := range slices.Backward(integral.End()) {
			starts[end] = integral.Start()[i]
		}
		atStart := g.Rewriter(func(n *expr.Node) *expr.Node {
			if n.Op == expr.Var {
				return starts[n]
			}
			return nil
		})
		for _, end := range expr.Distinct(slices.Clone(integral.End())) {
			for _, invariant := range invariants[end] {
				if body := invariant.Args[0]; invariant.BindsTo(integral) && invariant.Covers(integral) {
					cubes.Assert(g.And(body, atStart(body)), integral, invariant)
				}
			}
		}
	}
}

func variablesOfInvariant(n *expr.Node) []*expr.Node {
	if n.Op != expr.Always {
		return nil
	}
	return expr.Variables(n.Args[0])
}

// An integration names the integrals of terms over one flow. Each fact that it states
// holds when the new variables have those values.
type integration struct {
	g        *expr.Graph
	duration *expr.Node
	moving   []*expr.Node
	named    map[*expr.Node]*expr.Node
	facts    []*expr.Node
}

func displacements(g *expr.Graph, integral *expr.Node) *expr.Node {
	in := &integration{g: g, duration: integral.Duration(), named: map[*expr.Node]*expr.Node{}}
	constants, rates := g.Specialize(integral.Flow, func(i int) *expr.Node { return integral.Start()[i] })
	for i, v := range integral.Flow.Vars {
		if constants[i] == nil {
			in.moving = append(in.moving, v)
		}
	}
	for _, input := range integral.Flow.Inputs {
		in.moving = append(in.moving, input.Var)
	}
	for i, rate := range rates {
		change := g.Compare(expr.Eq, g.Sub(integral.End()[i], integral.Start()[i]), in.of(rate))
		in.facts = append(in.facts, change)
	}
	return g.And(append(in.facts, g.Compare(expr.Le, g.Zero, in.duration))...)
}

func (in *integration) isStill(t *expr.Node) bool {
	return t.Total && !slices.ContainsFunc(expr.Variables(t), func(v *expr.Node) bool { return slices.Contains(in.moving, v) })
}

func (in *integration) of(rate *expr.Node) *expr.Node {
	g, l := in.g, expr.Linearize(rate)
	sum := g.Mul(g.Const(l.Constant), in.duration)
	for i, t := range l.Terms {
		if in.named[t] == nil {
			in.named[t] = g.NewVar("")
			fact := in.describe(t, in.named[t])
			in.facts = append(in.facts, fact)
		}
		sum = g.Add(sum, g.Mul(g.Const(l.Weights[i]), in.named[t]))
	}
	return sum
}

// describe returns what is known of d, the integral of the nonlinear term t.
func (in *integration) describe(t, d *expr.Node) *expr.Node {
	g := in.g
	is := func(value *expr.Node) *expr.Node { return g.Compare(expr.Eq, d, value) }
	if t.Op == expr.Ite && in.isStill(t.Args[0]) {
		return g.Or(g.And(t.Args[0], is(in.of(t.Args[2]))), g.And(t.Args[1], is(in.of(t.Args[3]))))
	}
	// Encoders switch rates on and off by a factor of 0 or 1.
	switched := func(factor, rest *expr.Node) *expr.Node {
		return g.And(g.Or(g.Atom(expr.Ne, factor), is(g.Zero)), g.Or(g.Compare(expr.Ne, factor, g.One), is(in.of(rest))))
	}
	facts := []*expr.Node{g.Or(g.Compare(expr.Lt, g.Zero, in.duration), is(g.Zero))}
	switch {
	case t.Op == expr.Var && in.isStill(t):
		facts = append(facts, switched(t, g.One), is(g.Mul(t, in.duration)))
	case t.Op == expr.Mul && t.Args[0].Op == expr.Var && in.isStill(t.Args[0]):
		facts = append(facts, switched(t.Args[0], t.Args[1]))
	case t.Op == expr.Mul && t.Args[1].Op == expr.Var && in.isStill(t.Args[1]):
		facts = append(facts, switched(t.Args[1], t.Args[0]))
	}
	frame := tape.Compile(nil, t).NewFrame()
	for i := range frame.Vars {
		frame.V[i] = interval.Entire()
	}
	frame.Forward()
	if lo := frame.Output(0).Lo; !math.IsInf(lo, 0) {
		facts = append(facts, g.Compare(expr.Le, g.Mul(g.Float(lo), in.duration), d))
	}
	if hi := frame.Output(0).Hi; !math.IsInf(hi, 0) {
		facts = append(facts, g.Compare(expr.Le, d, g.Mul(g.Float(hi), in.duration)))
	}
	return g.And(facts...)
}
