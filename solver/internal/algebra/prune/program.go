package prune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A program is a dense simplex in floating point over the linear parts of some models.
// It only suggests multipliers. Any multipliers give a valid constraint, so its rounding
// cannot affect a verdict (Neumaier and Shcherbina).
type program struct {
	tableau         []float64 // a row per basic variable, a column per other one
	basic, nonbasic []int     // the symbols come first, then the models
	values, scale   []float64
	bounds          []interval.Interval
	weights         []float64 // of the last sum
}

// combine looks for a weighted sum of the constraints whose linear part cannot be met
// in the box. It builds that in the model sum.
func (p *program) combine(constraints []taylor.Constraint, n int, sum *taylor.Model, w *work.Worker) (taylor.Constraint, bool) {
	if n == 0 {
		return taylor.Constraint{}, false
	}
	p.load(constraints, n)
	for range 10 + 2*(n+len(constraints)) {
		row, target := p.violated()
		if row < 0 || !w.Spend(int64(len(p.tableau)+50)) {
			break
		}
		weights := p.tableau[row*n : (row+1)*n]
		if column := p.entering(weights, target > p.values[p.basic[row]]); column >= 0 {
			p.pivot(row, column, n, target)
			continue
		}
		p.weights = append(p.weights[:0], make([]float64, len(constraints))...)
		add := func(variable int, weight float64) {
			if k := variable - n; k >= 0 && math.Abs(weight) > 1e-11 && math.Abs(weight*p.scale[k]) < 1e100 {
				p.weights[k] = weight * p.scale[k]
			}
		}
		add(p.basic[row], -1)
		for j, weight := range weights {
			add(p.nonbasic[j], weight)
		}
		return taylor.Combine(sum, constraints, p.weights), true
	}
	return taylor.Constraint{}, false
}

func (p *program) load(constraints []taylor.Constraint, n int) {
	p.tableau, p.basic, p.nonbasic, p.scale, p.bounds = p.tableau[:0], p.basic[:0], p.nonbasic[:0], p.scale[:0], p.bounds[:0]
	for j := range n {
		p.nonbasic, p.bounds = append(p.nonbasic, j), append(p.bounds, interval.Interval{Lo: -1, Hi: 1})
	}
	for k, c := range constraints {
		m := c.Model
		linear := floats.Norm(m.C[1:1+n], 1)
		// Only part of the curvature is allowed for, since in a sum some of it cancels.
		scale, slack := 1/(linear+1e-90), m.Err+max(m.Spread()-linear, 0)/4
		p.tableau = append(p.tableau, m.C[1:1+n]...)
		floats.Scale(scale, p.tableau[k*n:])
		p.basic, p.scale = append(p.basic, n+k), append(p.scale, scale)
		p.bounds = append(p.bounds, c.Allowed.Sub(interval.Around(m.C[0], slack)).Scale(scale))
	}
	p.values = slices.Grow(p.values[:0], len(p.bounds))[:len(p.bounds)]
	clear(p.values)
}

// violated returns the row that is furthest out of bounds, or -1, and the bound it passes.
func (p *program) violated() (row int, target float64) {
	row, worst := -1, 1e-10
	for i, v := range p.basic {
		if inside := p.bounds[v].Clamp(p.values[v]); math.Abs(inside-p.values[v]) > worst {
			row, target, worst = i, inside, math.Abs(inside-p.values[v])
		}
	}
	return row, target
}

func (p *program) entering(weights []float64, raise bool) int {
	column, largest := -1, 1e-9
	for j, weight := range weights {
		v := p.nonbasic[j]
		room := p.values[v] - p.bounds[v].Lo
		if (weight > 0) == raise {
			room = p.bounds[v].Hi - p.values[v]
		}
		if reach := math.Abs(weight) * min(room, 2); reach > largest {
			column, largest = j, reach
		}
	}
	return column
}

func (p *program) pivot(row, column, n int, target float64) {
	solved := p.tableau[row*n : (row+1)*n]
	step, weight := (target-p.values[p.basic[row]])/solved[column], solved[column]
	p.values[p.nonbasic[column]] += step
	solved[column] = -1
	floats.Scale(-1/weight, solved)
	for i, v := range p.basic {
		if other := p.tableau[i*n : (i+1)*n]; i != row && other[column] != 0 {
			factor := other[column]
			p.values[v], other[column] = p.values[v]+factor*step, 0
			floats.AddScaled(other, factor, solved)
		}
	}
	p.values[p.basic[row]] = target
	p.basic[row], p.nonbasic[column] = p.nonbasic[column], p.basic[row]
}
