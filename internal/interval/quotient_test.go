package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// bigQuotient sums Σ sign(n+k)·xⁿ/(n!·(n+k+1)), the derivative of order k of Σ sign(n)·xⁿ/(n+1)!.
func bigQuotient(x float64, k int, signs [4]float64) *big.Float {
	const terms = 400 // 60⁴⁰⁰/400! is under 1e-150
	total, power := exact(0), exact(1)
	for n := range terms {
		total = sum(total, quo(prod(power, exact(signs[(n+k)%4])), exact(float64(n+k+1))))
		power = quo(prod(power, exact(x)), exact(float64(n+1)))
	}
	return total
}

func TestQuotientsEncloseTheirSeriesThroughZero(t *testing.T) {
	quotients := []struct {
		name    string
		enclose func(Interval, int) Interval
		signs   [4]float64
	}{
		{"exprel", Interval.Exprel, [4]float64{1, 1, 1, 1}},
		{"sinc", Interval.Sinc, [4]float64{1, 0, -1, 0}},
	}
	r := rand.New(rand.NewPCG(3, 4))
	for _, q := range quotients {
		for range 400 {
			a := (2*r.Float64() - 1) * []float64{0, 1e-12, 1, 8, 60}[r.IntN(5)]
			k := r.IntN(20)
			want := bigQuotient(a, k, q.signs)
			around := Interval{a - r.Float64(), a + r.Float64()}
			for _, x := range []Interval{Point(a), around, {a, math.Inf(1)}, {math.Inf(-1), a}} {
				if got := q.enclose(x, k); !holds(got, want) {
					t.Fatalf("%s(%v, %d) = %v, but at %v it is %.20g", q.name, x, k, got, a, want)
				}
			}
			if got := q.enclose(Point(a), k); got.Width() > 1e-10*(1+got.Mag()) {
				t.Errorf("%s(%v, %d) = %v is needlessly wide", q.name, a, k, got)
			}
		}
	}
}
