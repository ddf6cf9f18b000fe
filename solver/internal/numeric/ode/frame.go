package ode

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/comparison"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A frame is the basis of a step, with the weights To·S by which the fluxes move its coordinates.
// The weight of a fast flux in a slow coordinate is a small difference of large numbers. It is
// found first and with care, so that no error in such a flux is ever multiplied by the large ones.
type frame struct {
	comparison.Basis
	jacobian matrix.Dense // times the length of the step

	// The exact To·S is within slack of weights, and at most size in magnitude.
	weights, slack, size matrix.Dense

	sums []compensated
}

// choose finds the basis for the Jacobian, which it uses up.
func (f *frame) choose(v *fluxes) {
	f.Decouple(f.jacobian)
	n, m := f.To.Rows, len(v.slots)
	f.weights.Reset(n, m)
	f.slack.Reset(n, m)
	f.size.Reset(n, m)
	terms := 0
	for _, shares := range v.shares {
		terms += len(shares)
	}
	secondOrder := math.Pow(2*float64(terms+1)*taylor.Unit, 2)
	for k := range n {
		f.sums = append(f.sums[:0], make([]compensated, m)...)
		slack := f.slack.Row(k)
		for i, x := range f.To.Row(k) {
			for c := 0; c < len(v.shares[i]) && x != 0; c++ {
				share := &v.shares[i][c]
				f.sums[share.flux].add(share.mid, share.rest, x)
				slack[share.flux] += math.Abs(x) * (share.slack + secondOrder*math.Abs(share.mid))
			}
		}
		for flux, sum := range f.sums {
			weight := sum.value()
			slack[flux] = (slack[flux]+taylor.Unit*math.Abs(weight))*taylor.Inflate + underflowOfWeights
			f.weights.Row(k)[flux] = weight
			f.size.Row(k)[flux] = (math.Abs(weight) + slack[flux]) * taylor.Inflate
		}
	}
}

// underflowOfWeights covers underflow in a weight. Its product with a flux, which is below 1e150,
// is negligible, and its product with another floor is not subnormal.
const underflowOfWeights = 1e-180
