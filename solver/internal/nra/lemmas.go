package nra

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/tape"
)

// signLemmas returns what the simplex can use about a nonlinear term, whatever the values
// of its operands: its range, and the rule of signs. A term that may be undefined gets
// none, since the lemma would then rule out the points where it is.
func signLemmas(g *expr.Graph, t *expr.Node) *expr.Node {
	if !t.Total || t.Branches {
		return g.True
	}
	a, b := t.Args[0], t.Args[len(t.Args)-1]
	values := tape.Apply(t.Op, interval.Entire(), interval.Entire(), t.N)
	if constant, ok := tape.Constant(t); ok {
		values = constant
	}
	var lemmas []*expr.Node
	if !math.IsInf(values.Lo, 0) {
		lemmas = append(lemmas, g.Compare(expr.Le, g.Float(values.Lo), t))
	}
	if !math.IsInf(values.Hi, 0) {
		lemmas = append(lemmas, g.Compare(expr.Le, t, g.Float(values.Hi)))
	}
	below := func(x *expr.Node) *expr.Node { return g.Atom(expr.Lt, x) }
	atMost := func(x *expr.Node) *expr.Node { return g.Atom(expr.Le, x) }
	switch {
	case t.Closed:
	case t.Op == expr.Mul:
		for _, x := range []*expr.Node{a, g.Neg(a)} {
			for _, y := range []*expr.Node{b, g.Neg(b)} {
				product := t
				if (x == a) != (y == b) {
					product = g.Neg(t)
				}
				// x, y ≥ 0 gives xy ≥ 0, and x, y > 0 gives xy > 0.
				lemmas = append(lemmas, g.Or(below(x), below(y), atMost(g.Neg(product))), g.Or(atMost(x), atMost(y), below(g.Neg(product))))
			}
		}
	case t.Op == expr.PowInt && t.N > 0:
		zero := g.Atom(expr.Eq, t)
		lemmas = append(lemmas, g.Or(below(a), below(g.Neg(a)), zero), g.Or(atMost(a), below(g.Neg(t))))
	case t.Op == expr.Abs:
		lemmas = append(lemmas, g.Or(g.And(atMost(g.Neg(a)), g.Compare(expr.Eq, t, a)), g.And(atMost(a), g.Compare(expr.Eq, t, g.Neg(a)))))
	case t.Op == expr.Min:
		lemmas = append(lemmas, g.Compare(expr.Le, t, a), g.Compare(expr.Le, t, b), g.Or(g.Compare(expr.Le, a, t), g.Compare(expr.Le, b, t)))
	case t.Op == expr.Max:
		lemmas = append(lemmas, g.Compare(expr.Le, a, t), g.Compare(expr.Le, b, t), g.Or(g.Compare(expr.Le, t, a), g.Compare(expr.Le, t, b)))
	}
	return g.And(lemmas...)
}
