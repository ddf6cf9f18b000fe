package matrix

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// filled returns a block in the middle of a larger matrix, so that strays are noticed.
func filled(rows, cols int, draw func() float64) (block, whole Dense) {
	whole = New(rows+2, cols+3)
	for i := range whole.Data {
		whole.Data[i] = draw()
	}
	return whole.Block(1, 2, rows, cols), whole
}

func TestTilesAgreeWithPlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	small := func() float64 { return float64(random.IntN(17) - 8) } // so that all sums are exact
	sizes := []int{0, 1, 3, 4, 5, 7, 8, 9, 17, 33, panelDepth + 1, blockRows + 3}
	for range 300 {
		m, k, n := sizes[random.IntN(len(sizes))], sizes[random.IntN(len(sizes))], sizes[random.IntN(len(sizes)-1)]
		a, _ := filled(m, k, small)
		b, _ := filled(k, n, small)
		c, got := filled(m, n, small)
		want := Of(got.Rows, got.Cols, slices.Clone(got.Data))
		MulAdd(c, a, b)
		mulAddPlain(want.Block(1, 2, m, n), a, b)
		if !slices.Equal(got.Data, want.Data) {
			t.Fatalf("the products of %d×%d and %d×%d differ", m, k, k, n)
		}
	}
}

func TestRoundoffBoundsTheError(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	draw := func() float64 { return math.Ldexp(random.NormFloat64(), random.IntN(8)) }
	const m, k, n = 5, 150, 9
	a, _ := filled(m, k, draw)
	b, _ := filled(k, n, draw)
	c, _ := filled(m, n, draw)
	sizes := New(m, n)
	Mul(c, a, b)
	Mul(sizes, a.Abs(), b.Abs())
	for i := range m {
		for j := range n {
			miss := new(big.Rat).SetFloat64(-c.Row(i)[j])
			for l := range k {
				term := new(big.Rat).SetFloat64(a.Row(i)[l])
				miss.Add(miss, term.Mul(term, new(big.Rat).SetFloat64(b.Row(l)[j])))
			}
			got, _ := miss.Abs(miss).Float64()
			if bound := Roundoff(k) * sizes.Row(i)[j]; got > bound {
				t.Errorf("entry (%d, %d) errs by %g, above the bound %g", i, j, got, bound)
			}
		}
	}
}

func TestMulVec(t *testing.T) {
	y := []float64{9, 9}
	MulVec(y, Of(2, 3, []float64{1, 2, 3, 4, 5, 6}), []float64{1, 0, -2})
	if want := []float64{-5, -8}; !slices.Equal(y, want) {
		t.Errorf("got %v, want %v", y, want)
	}
}

func TestResetClears(t *testing.T) {
	m := Of(2, 2, []float64{1, 2, 3, 4})
	for _, cols := range []int{1, 2, 5} {
		m.Reset(2, cols)
		if !slices.Equal(m.Data, make([]float64, 2*cols)) || len(m.Row(1)) != cols {
			t.Errorf("got %v for %d columns", m, cols)
		}
		m.Data[0] = 1
	}
}

func BenchmarkMulAdd(b *testing.B) {
	for _, n := range []int{8, 20, 100, 500} {
		x, _ := filled(n, n, rand.Float64)
		c := New(n, n)
		for name, mulAdd := range map[string]func(c, a, b Dense){"tiled": MulAdd, "plain": mulAddPlain} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					mulAdd(c, x, x)
				}
				b.ReportMetric(2*float64(n*n*n*b.N)/float64(b.Elapsed()), "GFLOP/s")
			})
		}
	}
}

func TestVectorSumsOfEveryLength(t *testing.T) {
	for length := range 40 {
		x, sum, want := make([]float64, length), make([]float64, length+1), 0.0
		for i := range x {
			x[i] = float64((i + 1) * (1 - i%2*2))
			want += float64(i + 1)
		}
		AddScaled(sum, -2, x)
		AddScaled(sum, 5, x)
		if got := Magnitude(sum); got != 3*want || length > 1 && sum[1] != -6 {
			t.Errorf("with %d entries, the sum is %v, of the magnitude %v", length, sum, got)
		}
	}
}
