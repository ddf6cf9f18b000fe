package event

import (
	"slices"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// bridgePoles makes a product 0 for as long as a factor that events set is 0, even at a time when
// one of its divisors is 0 too. Models switch on a term such as 1/(1 + t − t₀) in this way, and a
// simulator steps over the instant. Wherever a rate had a value, it keeps it.
func (c *compiler) bridgePoles(rates []draft.Rate) []draft.Rate {
	isSwitch := func(e *expr) bool { return e.Reads&symbolic.Changing == symbolic.Stepping }
	hasPole := func(e *expr) bool {
		return e.Reads&symbolic.Changing == symbolic.Clock && c.p.Enclose(e).Contains(0)
	}
	bridge := c.p.Rewriter(func(e *expr) *expr {
		if e.Reads&symbolic.Clock == 0 || e.Reads&symbolic.Stepping == 0 {
			return e
		}
		above, below := factors(e, mostFactorDepth)
		if !slices.ContainsFunc(above, isSwitch) || !slices.ContainsFunc(below, hasPole) {
			return nil
		}
		for _, factor := range above {
			if isSwitch(factor) {
				e = c.p.If(c.p.Compare(symbolic.Eq, factor, c.p.Zero), c.p.Zero, e)
			}
		}
		return e
	}, func(s *symbolic.Symbol, definition *expr) *expr {
		return c.p.Define(s.Name+"_bridged", definition).Expr
	})
	bridged := make([]draft.Rate, len(rates))
	for i, r := range rates {
		bridged[i] = draft.Rate{Variable: r.Variable, Value: bridge(r.Value)}
	}
	return bridged
}

// mostFactorDepth keeps the work for each part of a rate constant, however its products are shared.
const mostFactorDepth = 6

// factors returns the factors of e's numerator and denominator, down to some depth.
func factors(e *expr, depth int) (above, below []*expr) {
	switch {
	case depth == 0:
	case e.Op == symbolic.Neg, e.Op == symbolic.Name && !e.IsVariable():
		return factors(e.Parts()[0], depth-1)
	case e.Op == symbolic.Mul, e.Op == symbolic.Div:
		above, below = factors(e.Args[0], depth-1)
		times, over := factors(e.Args[1], depth-1)
		if e.Op == symbolic.Div {
			times, over = over, times
		}
		return append(above, times...), append(below, over...)
	}
	return []*expr{e}, nil
}
