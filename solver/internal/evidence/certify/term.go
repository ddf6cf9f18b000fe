package certify

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A value encloses a term, wherever that is defined.
type value struct {
	interval.Interval
	defined bool // surely
}

// The work, in nanoseconds, on one node.
const (
	formulaCost = 200
	termCost    = 150
	foldingCost = 1500
)

// coordinate returns the value of a variable. One that is no number, or no truth value, spoils the point.
func (c *Certifier) coordinate(v *expr.Node) interval.Interval {
	x := c.point[v.N]
	if !(math.Abs(x) <= math.MaxFloat64) || v.Op == expr.Bool && x != 0 && x != 1 {
		c.malformed = true
		return interval.Point(0)
	}
	return interval.Point(x)
}

// sharp encloses a term. If that is not good enough, it first folds the term in exact
// rationals, which undoes cancellation and settles the edges of domains.
func (c *Certifier) sharp(t *expr.Node, good func(value) bool) value {
	v := c.term(t)
	if good(v) || v.IsEmpty() {
		return v
	}
	return c.term(c.Graph.Rewriter(func(n *expr.Node) *expr.Node {
		c.w.Spend(foldingCost)
		switch n.Op {
		case expr.Bool:
			return c.Graph.Truth(c.coordinate(n).Lo == 1)
		case expr.Var:
			return c.Graph.Float(c.coordinate(n).Lo)
		}
		return nil
	})(t))
}

func (c *Certifier) term(t *expr.Node) value {
	switch t.Op {
	case expr.Const:
		return value{t.Range, true}
	case expr.Var:
		return value{c.coordinate(t), true}
	}
	v, known := c.terms[t]
	if known {
		return v
	}
	switch t.Op {
	case expr.Ite:
		v = c.branch(t)
	case expr.Network:
		v = c.output(t)
	default:
		a, b := c.term(t.Args[0]), c.term(t.Args[len(t.Args)-1])
		v.Interval = tape.Apply(t.Op, a.Interval, b.Interval, t.N)
		v.defined = a.defined && b.defined && tape.InDomain(t.Op, a.Interval, b.Interval, t.N)
	}
	c.terms[t] = v
	c.w.Spend(termCost)
	return v
}

// branch takes the condition exactly, and both branches if it cannot be decided.
func (c *Certifier) branch(ite *expr.Node) value {
	condition := tape.Compile(nil, ite.Args[0], ite.Args[1]).NewFrame()
	for i, v := range condition.Vars {
		condition.V[i] = c.coordinate(v)
	}
	condition.Forward()
	result := value{interval.Empty(), condition.Defined()[condition.Outputs[0]]}
	for i, t := range ite.Args[2:] {
		if condition.Output(i).Hi > 0 {
			v := c.term(t)
			result = value{result.Hull(v.Interval), result.defined && v.defined}
		}
	}
	return result
}
