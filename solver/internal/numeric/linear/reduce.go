package linear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// Compacted returns the same set with fewer symbols: one that moves a single row becomes its error.
func (z Zonotope) Compacted() Zonotope {
	result := make(Zonotope, len(z))
	for i, r := range z {
		result[i] = Row{Centre: r.Centre, Error: r.Error}
	}
	for k := range z[0].Weights {
		moved := 0
		for _, r := range z {
			if r.Weights[k] != 0 {
				moved++
			}
		}
		for i, r := range z {
			if moved > 1 {
				result[i].Weights = append(result[i].Weights, r.Weights[k])
			} else {
				result[i].Error += math.Abs(r.Weights[k])
			}
		}
	}
	for i := range result {
		result[i].Error *= inflate
	}
	return result
}

// Reduced keeps the first symbols as they are, and puts at most so many in place of the others.
//
// A symbol goes by writing its column g as αp + βq + r, with p and q the columns beside it. Those
// grow by the factors 1 + |α| and 1 + |β|, and r becomes error. The columns of an input lie along a
// smooth curve, so r is of second order. With α = β = 0 this is Girard's method (2005).
func (z Zonotope) Reduced(first, most int) Zonotope {
	r := reduction{errors: make([]float64, len(z))}
	for _, row := range z {
		r.scales = append(r.scales, 1/(row.radius()+matrix.Underflow))
	}
	for k := first; k < len(z[0].Weights); k++ {
		if slices.ContainsFunc(z, func(row Row) bool { return row.Weights[k] != 0 }) {
			column := make([]float64, len(z))
			for i, row := range z {
				column[i] = row.Weights[k]
			}
			r.columns = append(r.columns, column)
		}
	}
	for len(r.columns) > most {
		r.thin(min(len(r.columns)-most, 1+len(r.columns)/4))
	}
	result := make(Zonotope, len(z))
	for i, row := range z {
		weights := append(make([]float64, 0, first+len(r.columns)), row.Weights[:first]...)
		for _, column := range r.columns {
			weights = append(weights, column[i])
		}
		result[i] = Row{row.Centre, weights, (row.Error + r.errors[i]) * inflate}
	}
	return result
}

type reduction struct {
	columns [][]float64
	errors  []float64 // by row
	scales  []float64 // by row: make all rows count alike
}

// A fold is a way to do without one column.
type fold struct {
	column        int
	before, after float64 // the shares of its neighbours
	cost          float64 // how much the mean width of the set grows
}

// thin folds at most that many columns, the cheapest first, and no two that share a neighbour.
func (r *reduction) thin(count int) {
	folds := make([]fold, len(r.columns))
	for k := range folds {
		folds[k] = r.fold(k)
	}
	slices.SortStableFunc(folds, func(a, b fold) int { return cmp.Compare(a.cost, b.cost) })
	touched := make([]bool, len(r.columns)+2) // by column, from -1
	for _, f := range folds[:count] {
		k := f.column
		if slices.Contains(touched[k:k+3], true) {
			continue
		}
		r.apply(f)
		touched[k+1] = true
		touched[k] = f.before != 0
		touched[k+2] = f.after != 0
	}
	r.columns = slices.DeleteFunc(r.columns, func(column []float64) bool { return column == nil })
}

// fold finds the shares by least squares.
func (r *reduction) fold(k int) fold {
	var pp, pq, qq, pg, qg, gg, sum float64
	p, g, q := r.columns[max(k-1, 0)], r.columns[k], r.columns[min(k+1, len(r.columns)-1)]
	for i, scale := range r.scales {
		x, y, z := p[i]*scale, q[i]*scale, g[i]*scale
		pp += x * x
		pq += x * y
		qq += y * y
		pg += x * z
		qg += y * z
		gg += z * z
		sum += math.Abs(z)
	}
	boxed := fold{column: k, cost: sum - math.Sqrt(gg)}
	if k == 0 || k == len(r.columns)-1 {
		return boxed
	}
	// The ridge shares a column out between neighbours that are parallel.
	const ridge = 1 + 1e-9
	determinant := pp*qq*ridge*ridge - pq*pq
	f := fold{column: k, before: (pg*qq*ridge - qg*pq) / determinant, after: (qg*pp*ridge - pg*pq) / determinant}
	f.cost = math.Abs(f.before)*math.Sqrt(pp) + math.Abs(f.after)*math.Sqrt(qq) - math.Sqrt(gg)
	for i, scale := range r.scales {
		f.cost += scale * math.Abs(g[i]-f.before*p[i]-f.after*q[i])
	}
	if f.cost < boxed.cost {
		return f
	}
	return boxed
}

func (r *reduction) apply(f fold) {
	rest := r.columns[f.column]
	r.columns[f.column] = nil
	for side, share := range []float64{f.before, f.after} {
		if share == 0 {
			continue
		}
		neighbour, factor := r.columns[f.column+2*side-1], 1+math.Abs(share)
		for i, x := range neighbour {
			r.errors[i] += matrix.Roundoff(3)*(math.Abs(rest[i])+factor*math.Abs(x)) + matrix.Underflow
		}
		floats.AddScaled(rest, -share, neighbour)
		floats.Scale(factor, neighbour)
	}
	for i, x := range rest {
		r.errors[i] += math.Abs(x)
	}
}
