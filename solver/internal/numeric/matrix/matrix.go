// Package matrix multiplies dense matrices of floats, fast and with a bound on the rounding.
//
// It promises that each entry of a product is a plain sum of its products, in some order and
// perhaps with fused operations, so that [Roundoff] bounds its error. The last bits may differ
// between processors. It assumes that the shapes agree, and panics if they do not, and that a
// result shares no memory with an operand.
//
// A product is cut into blocks that stay in the caches, and those into tiles that stay in
// vector registers (Goto and van de Geijn, "Anatomy of high-performance matrix multiplication",
// 2008). Only the tile is written in assembly.
package matrix

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Dense is a view of floats as a matrix. Entry (i, j) is Data[i*Stride+j].
type Dense struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Dense { return Of(rows, cols, make([]float64, rows*cols)) }

// Of returns a view of data, which holds one row after another.
func Of(rows, cols int, data []float64) Dense {
	return Dense{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Reset makes m a matrix of zeros with that shape, in its old memory if that is large enough.
func (m *Dense) Reset(rows, cols int) {
	if cap(m.Data) < rows*cols {
		*m = New(rows, cols)
		return
	}
	*m = Of(rows, cols, m.Data)
	clear(m.Data)
}

// Row returns a view of row i.
func (m Dense) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols:m.Cols]
}

// Block returns a view of that many rows and columns, from the entry (i, j).
func (m Dense) Block(i, j, rows, cols int) Dense {
	if i+rows > m.Rows || j+cols > m.Cols {
		panic("matrix: a block reaches outside its matrix")
	}
	if rows == 0 || cols == 0 {
		return Dense{Rows: rows, Cols: cols}
	}
	return Dense{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[i*m.Stride+j:]}
}

// Abs returns a new matrix of the magnitudes of the entries of m.
func (m Dense) Abs() Dense {
	result := New(m.Rows, m.Cols)
	for i := range m.Rows {
		row := result.Row(i)
		for j, x := range m.Row(i) {
			row[j] = math.Abs(x)
		}
	}
	return result
}

// MulVec sets y to a·x.
func MulVec(y []float64, a Dense, x []float64) {
	for i := range a.Rows {
		y[i] = floats.Dot(a.Row(i), x)
	}
}

// Roundoff returns a γ such that a computed sum of n products differs from the exact one by at
// most γ·Σ|aₖ·bₖ| + [Underflow]. The entry that [MulAdd] adds to counts as one more product.
//
// Whatever the order of the sum, each product meets at most n roundings, which gives
// nu/(1 - nu) for u = 2⁻⁵³ (Higham, "Accuracy and stability of numerical algorithms", 3.1).
// The result is 2(n+2)u. For n < 2⁴⁰ the excess also covers the rounding in Σ|aₖ·bₖ| itself,
// and in a few further operations on the bound.
func Roundoff(n int) float64 { return float64(n+2) * 0x1p-52 }

// Underflow bounds what a sum of fewer than 2⁴⁰ products loses to underflow, which is at most
// 2⁻¹⁰⁷⁵ for each. It is far larger than that so that products with it are not subnormal, which
// would be slow.
const Underflow = 0x1p-400
