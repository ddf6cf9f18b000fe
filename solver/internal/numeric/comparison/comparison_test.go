package comparison

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// The planted run has a constant matrix and forcing within the bounds, so it is a matrix exponential.
func TestAPlantedRunStaysWithinTheBounds(t *testing.T) {
	const n, span = 4, 0.2
	r, crossed := rand.New(rand.NewPCG(5, 6)), 0
	for range 500 {
		mid, radius, exact := matrix.New(n, n), matrix.New(n, n), mat.NewDense(n+1, n+1, nil)
		z, start := make([]float64, n), mat.NewVecDense(n+1, nil)
		forcing, sizes := make([]Size, n), make([]Size, n)
		start.SetVec(n, 1)
		for i := range n {
			for j := range n {
				mid.Row(i)[j], radius.Row(i)[j] = r.Float64()-0.2, r.Float64()/4
			}
			mid.Row(i)[i] = []float64{1, -1, -30, -1e4}[r.IntN(4)]
			for j := range n {
				exact.Set(i, j, span*(mid.Row(i)[j]+radius.Row(i)[j]))
			}
			z[i], forcing[i].Peak = r.Float64(), r.Float64()
			forcing[i].Integral = span * forcing[i].Peak
			start.SetVec(i, z[i])
			exact.Set(i, n, forcing[i].Integral)
		}
		var system System
		if !system.Set(mid, radius, span) {
			t.Fatal("a finite matrix is refused")
		}
		if _, ok := system.Cross(z, forcing, sizes); !ok {
			continue
		}
		crossed++
		var flow mat.Dense
		flow.Exp(exact)
		for i := range n {
			if end := math.Abs(mat.Dot(flow.RowView(i), start)) * (1 - 1e-9); end > z[i] || end > sizes[i].Peak {
				t.Fatalf("entry %d ends at %v, beyond %v or the peak %v", i, end, z[i], sizes[i].Peak)
			}
		}
	}
	if crossed < 400 {
		t.Errorf("only %d spans were crossed", crossed)
	}
}

func TestABasisSeparatesAFastExchange(t *testing.T) {
	const fast = 1e6
	jacobian := func() matrix.Dense {
		a := matrix.New(2, 2)
		copy(a.Row(0), []float64{-fast, 2 * fast})
		copy(a.Row(1), []float64{fast, -2*fast - 0.1})
		return a
	}
	var basis Basis
	basis.Decouple(jacobian())
	right, both := matrix.New(2, 2), matrix.New(2, 2)
	matrix.Mul(right, jacobian(), basis.From)
	matrix.Mul(both, basis.To, right)
	if basis.Fast != 1 || math.Abs(both.Row(0)[1]*both.Row(1)[0]) > 1 {
		t.Errorf("with %d fast modes, the matrix becomes %v", basis.Fast, both)
	}
}
