package enclose

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// tieChoices ties each choice that has a parameter, unless one that is tied already
// depends on that. The sides are their places among the choices, which start at x[n].
func (p *pass) tieChoices(g *gate, x []taylor.Model, n int, sides []int) {
	var used [taylor.MaxParams]float64
	for k, i := range sides {
		choice := &x[n+i]
		v := choice.Params - len(sides) + k
		if len(g.open) > 0 && choice.Params > 1 && used[v] == 0 {
			tie(choice, v, p.constraints(g, x, choice))
			choice.Blame(used[:], 1, 1)
		}
	}
}

const (
	// leastSlope is how many times its error a constraint's slope must be to give a useful bound.
	leastSlope = 4

	// widestTie is the span, out of 2, beyond which bounds gain less than their error costs.
	widestTie = 1.9
)

// tie makes the parameter v of a choice sweep between the bounds that constraints put on
// it, in place of its whole box. A reset such as |u' - f(x)| ≤ ε would otherwise forget x.
//
// With the bounds L and U on that parameter σ, each run has σ = (L+U)/2 + σ'(U-L)/2 for some σ'
// in [-1, 1], which takes its place. Only the choice's own model may depend on σ.
func tie(choice *taylor.Model, v int, constraints []taylor.Constraint) {
	lower, upper := parameterBounds(choice, v, constraints)
	if upper.C[0]-lower.C[0] > widestTie {
		return
	}
	scratch := choice.New(4, len(choice.Noise()))
	halfSpan, fresh, old, rest := &scratch[0], &scratch[1], &scratch[2], &scratch[3]
	halfSpan.SetSum(upper, 0.5, lower, -0.5)
	fresh.SetSymbol(interval.Interval{Lo: -1, Hi: 1}, 1+v)

	old.AddProduct(halfSpan, fresh, 1)
	old.AddScaled(lower, 0.5, 0)
	old.AddScaled(upper, 0.5, 0)
	old.Seal()

	slope := choice.C[1+v]
	rest.Without(choice, v)
	choice.SetSum(rest, 1, old, slope)
}

// parameterBounds returns the best bounds on the parameter v, as models in the others. For each
// run, let a constraint's value be aσ + r, where σ is that parameter. It bounds σ by (allowed - r)/a.
func parameterBounds(like *taylor.Model, v int, constraints []taylor.Constraint) (lower, upper *taylor.Model) {
	scratch := like.New(4, len(like.Noise()))
	lower, upper = &scratch[0], &scratch[1]
	rest, shifted := &scratch[2], &scratch[3]
	lower.SetInterval(interval.Point(-1))
	upper.SetInterval(interval.Point(1))
	for _, c := range constraints {
		slope := c.Model.C[1+v]
		if math.Abs(slope) <= leastSlope*c.Model.Err {
			continue
		}
		rest.Without(c.Model, v)
		gain, gainError := interval.Point(slope).Inv().MidRad()
		improve := func(bound *taylor.Model, end, inward float64) {
			if math.IsInf(end, 0) || inward*(end-rest.C[0])*gain-rest.Err*math.Abs(gain) <= inward*bound.C[0] {
				return
			}
			shifted.Set(rest)
			shifted.AddConstant(-end, 0)
			shifted.Seal()
			bound.Clear()
			bound.AddScaled(shifted, -gain, gainError)
			bound.Seal()
		}
		if slope > 0 {
			improve(lower, c.Allowed.Lo, 1)
			improve(upper, c.Allowed.Hi, -1)
		} else {
			improve(upper, c.Allowed.Lo, -1)
			improve(lower, c.Allowed.Hi, 1)
		}
	}
	return lower, upper
}
