package enclose

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// tieChoices ties each choice that has a parameter, unless one that is tied already
// depends on that. The sides are their places among the choices, which start at x[n].
func (g *gate) tieChoices(p *pass, x []taylor.Model, n int, sides []int) {
	var used [taylor.MaxParams]float64
	for k, i := range sides {
		choice := &x[n+i]
		if v := choice.Params - len(sides) + k; len(g.open) > 0 && choice.Params > 1 && used[v] == 0 {
			tie(choice, v, g.constraints(p, x, choice))
			choice.Blame(used[:], 1, 1)
		}
	}
}

// tie makes the parameter v of a choice sweep between the bounds that constraints put on
// it, in place of its whole box. A reset such as |u' - f(x)| ≤ ε would otherwise forget x.
//
// For each run, let a constraint's value be aσ + r, where σ is that parameter. It bounds σ
// by (allowed - r)/a. With the two best bounds L and U, σ is (L+U)/2 + σ'(U-L)/2 for some
// σ' in [-1, 1], which takes its place. Only the choice's own model may depend on σ.
func tie(choice *taylor.Model, v int, constraints []taylor.Constraint) {
	scratch := choice.New(5, len(choice.Noise()))
	bounds, rest, half, symbol := scratch[:2], &scratch[2], &scratch[3], &scratch[4]
	bounds[0].SetInterval(interval.Point(-1))
	bounds[1].SetInterval(interval.Point(1))
	for _, c := range constraints {
		a := c.Model.C[1+v]
		if math.Abs(a) <= 4*c.Model.Err {
			continue
		}
		rest.Without(c.Model, v)
		gain, gainError := interval.Point(1).Div(interval.Point(a)).MidRad()
		for side, end := range []float64{c.Allowed.Lo, c.Allowed.Hi} {
			if a < 0 {
				side = 1 - side
			}
			if inward := float64(1 - 2*side); math.IsInf(end, 0) || inward*(end-rest.C[0])*gain-rest.Err*math.Abs(gain) <= inward*bounds[side].C[0] {
				continue
			}
			half.Set(rest)
			half.AddConstant(-end, 0)
			half.Seal()
			bounds[side].Clear()
			bounds[side].AddScaled(half, -gain, gainError)
			bounds[side].Seal()
		}
	}
	if bounds[1].C[0]-bounds[0].C[0] > 1.9 {
		return
	}
	half.Clear()
	half.AddScaled(&bounds[1], 0.5, 0)
	half.AddScaled(&bounds[0], -0.5, 0)
	half.Seal()
	symbol.Clear()
	symbol.C[1+v] = 1
	symbol.Seal()
	rest.Clear()
	rest.AddProduct(half, symbol, 1)
	rest.AddScaled(&bounds[0], 0.5, 0)
	rest.AddScaled(&bounds[1], 0.5, 0)
	rest.Seal()
	radius := choice.C[1+v]
	half.Without(choice, v)
	choice.Clear()
	choice.AddScaled(half, 1, 0)
	choice.AddScaled(rest, radius, 0)
	choice.Seal()
}
