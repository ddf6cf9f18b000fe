package plan

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A Transfer maps a vector to another, where some constraints hold. Output i of the
// tape must lie in Allowed[i], and the outputs after those are the results.
type Transfer struct {
	*tape.Tape
	Allowed []interval.Interval
}

// Results returns the slots of the results.
func (t *Transfer) Results() []int32 { return t.Outputs[len(t.Allowed):] }

func newTransfer(vars []*expr.Node, c constraints, results []*expr.Node) *Transfer {
	t := &Transfer{Tape: tape.Compile(vars, slices.Concat(c.terms, results)...)}
	for _, term := range c.terms {
		t.Allowed = append(t.Allowed, c.of(term))
	}
	return t
}

// constraints groups atoms that bound the same term. Each range is rounded outward, and a
// strict atom counts as its closure, so they allow all that the atoms do.
type constraints struct {
	terms   []*expr.Node
	allowed map[*expr.Node]interval.Interval
}

// newConstraints leaves out the formulas that are not bounds on a term.
func newConstraints(g *expr.Graph, formulas []*expr.Node) constraints {
	c := constraints{allowed: map[*expr.Node]interval.Interval{}}
	for _, f := range formulas {
		term, allowed, ok := f.AsRange()
		if !ok {
			continue
		}
		// One sign is picked, so that a ≤ b and b ≤ a bound one term.
		if term.Op == expr.Neg || term.Op == expr.Sub && term.Args[0].ID > term.Args[1].ID {
			term, allowed = g.Neg(term), allowed.Neg()
		}
		if _, seen := c.allowed[term]; !seen {
			c.terms = append(c.terms, term)
		}
		c.allowed[term] = c.of(term).Intersect(allowed)
	}
	return c
}

func (c constraints) of(term *expr.Node) interval.Interval {
	if allowed, ok := c.allowed[term]; ok {
		return allowed
	}
	return interval.Entire()
}

func (c constraints) areContradictory() bool {
	return slices.ContainsFunc(c.terms, func(term *expr.Node) bool { return c.allowed[term].IsEmpty() })
}
