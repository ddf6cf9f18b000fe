package simulate

import (
	"maps"
	"slices"
)

// factors holds the LU factors of shift·I − J for the shift of each mode. The pivots are on the diagonal, in
// an order that is fixed once, to keep the factors sparse. A poor pivot only costs a shorter step, which
// makes the diagonal larger.
type factors struct {
	rows     []factorRow // in the order of elimination
	scratch  []modal     // by variable; all 0 between calls
	position []int       // of each variable in rows

	entries, products int // of a solution, and of a factorisation
}

type factorRow struct {
	variable     int
	lower, upper []factorEntry // the lower ones in the order of elimination
	inverse      modal         // of the pivot
}

type factorEntry struct {
	column int
	value  modal
}

// mostProducts bounds a factorisation to a fraction of a second. Beyond it the series does better, even when
// it is hindered, and the factors would take much memory.
const mostProducts = 20_000_000

// newFactors orders the variables by the rule of Markowitz: next comes the one whose elimination takes the
// fewest products. It returns nil if the factors would be too full.
func newFactors(columns [][]int) *factors {
	n := len(columns)
	f := &factors{scratch: make([]modal, n), position: make([]int, n)}
	reads, readBy := make([]map[int]bool, n), make([]map[int]bool, n)
	left := make([]int, n)
	for i := range n {
		reads[i], readBy[i] = map[int]bool{}, map[int]bool{}
		left[i] = i
	}
	link := func(row, column int) {
		if row != column {
			reads[row][column], readBy[column][row] = true, true
		}
	}
	for row := range columns {
		for _, column := range columns[row] {
			link(row, column)
		}
	}
	price := func(i int) int { return len(reads[i]) * len(readBy[i]) }
	lower := make([][]factorEntry, n)
	for len(left) > 0 {
		best := 0
		for k := 1; k < len(left) && price(left[best]) > 1; k++ {
			if price(left[k]) < price(left[best]) {
				best = k
			}
		}
		pivot := left[best]
		left[best] = left[0]
		left = left[1:]
		f.products += price(pivot)
		// Prices seldom fall by much, so this gives up long before the work is done.
		if f.products+price(pivot)*len(left)/3 > mostProducts {
			return nil
		}
		row := factorRow{variable: pivot, lower: lower[pivot]}
		for _, column := range slices.Sorted(maps.Keys(reads[pivot])) {
			row.upper = append(row.upper, factorEntry{column: column})
			delete(readBy[column], pivot)
		}
		for below := range readBy[pivot] {
			lower[below] = append(lower[below], factorEntry{column: pivot})
			delete(reads[below], pivot)
			for _, e := range row.upper {
				link(below, e.column)
			}
		}
		f.position[pivot] = len(f.rows)
		f.rows = append(f.rows, row)
		f.entries += 1 + len(row.lower) + len(row.upper)
	}
	return f
}

// factorize works row by row (Doolittle).
func (f *factors) factorize(j *jacobian, shifts modal) {
	for r := range f.rows {
		row := &f.rows[r]
		f.scratch[row.variable] = shifts
		for index, column := range j.columns[row.variable] {
			for m := range modes {
				f.scratch[column][m] -= complex(j.values[row.variable][index], 0)
			}
		}
		for k := range row.lower {
			e := &row.lower[k]
			above := &f.rows[f.position[e.column]]
			e.value = f.take(e.column)
			e.value.multiply(&above.inverse)
			for u := range above.upper {
				f.scratch[above.upper[u].column].subtractProduct(&e.value, &above.upper[u].value)
			}
		}
		for k := range row.upper {
			row.upper[k].value = f.take(row.upper[k].column)
		}
		for m, pivot := range f.take(row.variable) {
			norm := real(pivot)*real(pivot) + imag(pivot)*imag(pivot)
			row.inverse[m] = complex(real(pivot)/norm, -imag(pivot)/norm)
		}
	}
}

func (f *factors) take(column int) modal {
	value := f.scratch[column]
	f.scratch[column] = modal{}
	return value
}

// solve replaces b, which is by variable, with the solution for each shift.
func (f *factors) solve(b []modal) {
	for r := range f.rows {
		row := &f.rows[r]
		for k := range row.lower {
			b[row.variable].subtractProduct(&row.lower[k].value, &b[row.lower[k].column])
		}
	}
	for r := len(f.rows) - 1; r >= 0; r-- {
		row := &f.rows[r]
		for k := range row.upper {
			b[row.variable].subtractProduct(&row.upper[k].value, &b[row.upper[k].column])
		}
		b[row.variable].multiply(&row.inverse)
	}
}

func (z *modal) multiply(x *modal) {
	for m := range z {
		z[m] *= x[m]
	}
}

func (z *modal) subtractProduct(x, y *modal) {
	for m := range z {
		z[m] -= x[m] * y[m]
	}
}
