package ode

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
	"github.com/dreach-go/dreach/solver/internal/numeric/sparse"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// An approximator finds a polynomial in time and in the parameters, and linear in the noise symbols,
// that nearly solves the nominal system over a step. It works in floating point and proves nothing.
//
// Newton's method solves the Galerkin equations for the centre of the set. The equations for each
// other coefficient are linear, with the same matrix, once those of lower degree are known.
type approximator struct {
	*System
	fluxes  *fluxes
	factors *sparse.Blocks
	space   *taylor.Space

	// Each row holds one number at each stage.
	columns  [][]matrix.Row // by variable, then by coefficient of its model
	values   [][]matrix.Row // by slot, then by monomial; for a variable, the start of its columns
	curved   [][]matrix.Row // the part of each of those that comes from products of lower degrees
	partials []matrix.Row   // by edge
	gradient []matrix.Row   // by entry

	moves       []matrix.Row   // of the centre from its start, by variable
	corrections [][]matrix.Row // one for each variable
	powers      []matrix.Row

	lines []line
	half  float64 // of the length of the step, which turns rates in t into rates in u
	cost  int64
}

func newApproximator(s *System, like *taylor.Model) *approximator {
	f := s.fluxes()
	a := &approximator{
		System: s, fluxes: f, factors: sparse.NewBlocks(f.order), space: like.Space,
		columns: newRows(s.N, len(like.C)), curved: newRows(len(s.degree), like.Terms), corrections: newRows(s.N, 1),
		partials: make([]matrix.Row, len(f.operands)), gradient: make([]matrix.Row, len(f.variables)),
		moves: make([]matrix.Row, s.N), powers: make([]matrix.Row, len(like.C)),
	}
	for _, columns := range a.columns {
		a.values = append(a.values, columns[:like.Terms])
	}
	a.values = append(a.values, newRows(len(s.ops), like.Terms)...)
	return a
}

func newRows(count, length int) [][]matrix.Row {
	block, rows := make([]matrix.Row, count*length), make([][]matrix.Row, count)
	for i := range rows {
		rows[i] = block[i*length : (i+1)*length]
	}
	return rows
}

const (
	// Newton's method has converged once a correction is this small beside the values. The matrix,
	// which comes from before it, is then good for the other coefficients too.
	convergedCorrection = 1e-8

	// mostNewtonSteps is enough from a constant start, unless the step is too long anyway.
	mostNewtonSteps = 9
)

// solveCentre solves the equations for the centres of the models, over a step of length h.
func (a *approximator) solveCentre(x []taylor.Model, lines []line, h float64, units []float64) bool {
	a.lines, a.half = lines, h/2
	clear(a.moves)
	for range mostNewtonSteps {
		a.placeCentre(x)
		a.evaluate()
		a.factorize()
		a.setResiduals()
		a.factors.Solve(a.corrections, 0, 1)
		worst := 0.0
		for i := range a.moves {
			addRow(&a.moves[i], &a.corrections[i][0], 1)
			size := stages*(units[i]+math.Abs(x[i].C[0])) + matrix.Magnitude(a.moves[i][:])
			worst = max(worst, matrix.Magnitude(a.corrections[i][0][:])/size)
		}
		if !(worst > convergedCorrection) {
			return !math.IsNaN(worst)
		}
	}
	return false
}

func (a *approximator) placeCentre(x []taylor.Model) {
	for i := range x {
		for l, move := range &a.moves[i] {
			a.values[i][0][l] = x[i].C[0] + move
		}
	}
}

// setResiduals sums with compensation. The rounding of a fast flux would else leak into the slow
// totals, and shorten the steps in proportion to the fastest rate.
func (a *approximator) setResiduals() {
	for i, shares := range a.fluxes.shares {
		residual := a.corrections[i]
		clear(residual)
		matrix.MulAddNarrow(residual, a.moves[i:i+1], &theGalerkin().operator)
		var rates [stages]compensated
		for _, share := range shares {
			for l, flux := range &a.values[a.fluxes.slots[share.flux]][0] {
				rates[l].add(share.mid, share.rest, flux)
			}
		}
		for l, rate := range rates {
			residual[0][l] = a.half*rate.value() - residual[0][l]
		}
	}
}

// factorize forms the derivative of the residuals, with each stage's own Jacobian.
func (a *approximator) factorize() {
	f, operator := a.fluxes, &theGalerkin().operator
	clear(a.gradient)
	for i := range a.N {
		a.gradient[i] = filledRow(1)
	}
	for _, l := range f.links {
		addProduct(&a.gradient[l.to], &a.partials[l.edge], &a.gradient[l.from])
	}
	a.factors.Factorize(func(i int, blocks []*matrix.Square) {
		for k := range operator {
			addRow(&blocks[i][k], &operator[k], -1)
		}
		for _, share := range f.shares[i] {
			first, last := f.entriesOf(f.slots[share.flux])
			for entry := first; entry < last; entry++ {
				block := blocks[f.variables[entry]]
				for l, slope := range &a.gradient[entry] {
					block[l][l] += a.half * share.mid * slope
				}
			}
		}
	})
	a.cost += int64(600*a.N + 40*f.order.Products + 80*f.order.Entries + 10*len(f.links) + 40*len(a.ops))
}

// jacobian sets j to the Jacobian at a stage, times the length of the step.
func (a *approximator) jacobian(j *matrix.Dense, stage int) {
	f := a.fluxes
	j.Reset(a.N, a.N)
	for i, shares := range f.shares {
		for _, share := range shares {
			first, last := f.entriesOf(f.slots[share.flux])
			for entry := first; entry < last; entry++ {
				j.Row(i)[f.variables[entry]] += 2 * a.half * share.mid * a.gradient[entry][stage]
			}
		}
	}
}

// solveRest solves for the other coefficients, after solveCentre.
func (a *approximator) solveRest(x []taylor.Model) {
	a.solveColumns(x, a.space.Terms, len(x[0].C), false)
	for degree := 1; degree <= a.space.Order; degree++ {
		first, last := a.space.OfDegree(degree)
		if degree > 1 {
			for _, values := range a.values[:a.N] {
				clear(values[first:last])
			}
			a.findCurved(degree)
			a.propagate(first, last)
		}
		a.solveColumns(x, first, last, degree > 1)
		if degree < a.space.Order {
			a.propagate(first, last)
		}
	}
	width, terms := len(x[0].C), a.space.Terms
	a.cost += int64(width*(5*a.fluxes.order.Entries+20*a.N) + 4*a.products*a.space.Pairs() + 8*terms*len(a.partials))
}

// solveColumns solves for some coefficients. If they are forced, the values of the rates hold what
// the lower degrees contribute.
func (a *approximator) solveColumns(x []taylor.Model, first, last int, isForced bool) {
	kernel := &theGalerkin().kernel
	for i, slot := range a.rate {
		for c := first; c < last; c++ {
			var right matrix.Row
			addRow(&right, kernel, x[i].C[c])
			if isForced && int(slot) >= a.N {
				addRow(&right, &a.values[slot][c], a.half)
			}
			a.columns[i][c] = right
		}
	}
	a.factors.Solve(a.columns, first, last)
}

// write sets the coefficients of the powers of u, which are stages many models for each variable.
// They are exact, since it is they that define the approximation.
func (a *approximator) write(y taylor.Block, x []taylor.Model) {
	for i, columns := range a.columns {
		// Only the moves are converted, so that the rounding is in proportion to them.
		columns[0] = a.moves[i]
		for c := 1; c < len(columns); c++ {
			start := filledRow(x[i].C[c])
			addRow(&columns[c], &start, -1)
		}
		clear(a.powers)
		if a.degree[i] > 0 {
			matrix.MulAddNarrow(a.powers, columns, &theGalerkin().toPowers)
		}
		for k := range stages {
			m := &y.Models[i*stages+k]
			m.Clear()
			if k == 0 {
				copy(m.C, x[i].C)
			}
			for c := 0; c < len(m.C) && k <= a.degree[i]; c++ {
				m.C[c] += a.powers[c][k]
			}
			m.Seal()
		}
	}
}

func filledRow(x float64) (row matrix.Row) {
	for l := range row {
		row[l] = x
	}
	return row
}

func addRow(sum, x *matrix.Row, factor float64) {
	for l := range sum {
		sum[l] += factor * x[l]
	}
}

func addProduct(sum, x, y *matrix.Row) {
	for l := range sum {
		sum[l] += x[l] * y[l]
	}
}
