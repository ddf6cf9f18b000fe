package taylor

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Block is some models whose coefficients are the rows of one matrix, so that many weighted sums
// of them are one product.
type Block struct {
	Models       []Model
	Coefficients matrix.Dense
}

// NewBlock returns count models of zero.
func (s *Space) NewBlock(count, noise int) Block {
	b := Block{Models: make([]Model, count), Coefficients: matrix.New(count, s.Terms+noise)}
	for i := range b.Models {
		b.Models[i] = Model{Space: s, C: b.Coefficients.Row(i)}
	}
	return b
}

// Part returns a view of count models, from the first given.
func (b Block) Part(first, count int) Block {
	return Block{b.Models[first : first+count], b.Coefficients.Block(first, 0, count, b.Coefficients.Cols)}
}

// Weights is an immutable matrix of intervals.
type Weights struct {
	mid   matrix.Dense
	slack matrix.Dense // the radius, and the rounding of a product with the midpoint
}

// NewWeights returns the matrix with those rows.
func NewWeights(rows [][]interval.Interval) Weights {
	cols := len(rows[0])
	w := Weights{matrix.New(len(rows), cols), matrix.New(len(rows), cols)}
	for i, row := range rows {
		for k, x := range row {
			mid, radius := x.MidRad()
			w.mid.Row(i)[k] = mid
			w.slack.Row(i)[k] = radius + Unit*float64(cols)*math.Abs(mid)
		}
	}
	return w
}

// SetProduct makes model i of b the sealed sum over k of weight (i, k) times model k of a.
func (b Block) SetProduct(w Weights, a Block) {
	matrix.Mul(b.Coefficients, w.mid, a.Coefficients)
	for i := range b.Models {
		m, slack := &b.Models[i], w.slack.Row(i)
		m.Err, m.size, m.depth = 0, 0, 0
		for k, mid := range w.mid.Row(i) {
			x := &a.Models[k]
			m.Err += math.Abs(mid)*x.Err + slack[k]*(x.tail[0]+x.noise+x.Err)
		}
		m.Seal()
	}
}
