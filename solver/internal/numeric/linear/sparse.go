package linear

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A sparse matrix is square, and holds its rows one after another, each in order of column.
type sparse struct {
	starts, columns []int32
	values          []float64
}

func (m sparse) size() int { return len(m.starts) - 1 }

func (m sparse) row(i int) (columns []int32, values []float64) {
	from, to := m.starts[i], m.starts[i+1]
	return m.columns[from:to], m.values[from:to]
}

// widest returns the most entries in a row.
func (m sparse) widest() (most int) {
	for i := range m.size() {
		most = max(most, int(m.starts[i+1]-m.starts[i]))
	}
	return most
}

func (m sparse) transposed() sparse {
	t := sparse{make([]int32, len(m.starts)), make([]int32, len(m.columns)), make([]float64, len(m.values))}
	for _, j := range m.columns {
		t.starts[j+1]++
	}
	for j := range t.size() {
		t.starts[j+1] += t.starts[j]
	}
	filled := make([]int32, m.size())
	for i := range m.size() {
		columns, values := m.row(i)
		for k, j := range columns {
			at := t.starts[j] + filled[j]
			t.columns[at], t.values[at] = int32(i), values[k]
			filled[j]++
		}
	}
	return t
}

// multiply sets y to factor·Mx, and returns a bound on its norm.
func (m sparse) multiply(y []float64, factor float64, x []float64) float64 {
	squares, from := 0.0, int32(0)
	for i, to := range m.starts[1:] {
		sum := 0.0
		columns := m.columns[from:to]
		for k, value := range m.values[from:to] {
			sum += value * x[columns[k]]
		}
		sum *= factor
		y[i] = sum
		squares += sum * sum
		from = to
	}
	return root(squares)
}

// root bounds a norm, given its rounded sum of squares, some of which may have underflowed.
func root(squares float64) float64 { return math.Sqrt(squares)*inflate + matrix.Underflow }

func norm(x []float64) float64 {
	squares := 0.0
	for _, value := range x {
		squares += value * value
	}
	return root(squares)
}

// logarithmicNorm returns a μ ≥ 0 for which ‖e^{Mt}‖ ≤ e^{μt}. The least such number is the
// largest eigenvalue of (M + Mᵀ)/2, which lies in one of Gershgorin's discs.
func logarithmicNorm(m, transposed sparse) (mu float64) {
	symmetric := make([]interval.Interval, m.size()) // one row of M + Mᵀ
	for i := range m.size() {
		for _, half := range []sparse{m, transposed} {
			columns, values := half.row(i)
			for k, j := range columns {
				symmetric[j] = symmetric[j].Add(interval.Point(values[k]))
			}
		}
		edge := symmetric[i].Hi
		symmetric[i] = interval.Interval{}
		for _, half := range []sparse{m, transposed} {
			columns, _ := half.row(i)
			for _, j := range columns {
				edge = interval.AddUp(edge, symmetric[j].Mag())
				symmetric[j] = interval.Interval{}
			}
		}
		mu = max(mu, interval.MulUp(edge, 0.5))
	}
	return mu
}
