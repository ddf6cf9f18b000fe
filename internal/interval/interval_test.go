package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// awkward returns a float, often one where functions are hard to get right.
func awkward(r *rand.Rand) float64 {
	var x float64
	switch r.IntN(8) {
	case 0:
		special := []float64{0, 0, 1, 0.5, 2, 0.125, 709.78, 745, 0x1p70, math.MaxFloat64, 5e-324, 0x1p-1022, 6381956970095103 * 0x1p797}
		x = special[r.IntN(len(special))]
	case 1:
		x = math.Ldexp(r.Float64(), r.IntN(2090)-1070)
	case 2:
		x = float64(r.IntN(1<<r.IntN(32))) * (math.Pi / 2)
	case 3:
		x = 1 + math.Ldexp(r.Float64()-0.5, -r.IntN(54))
	default:
		x = math.Ldexp(r.Float64(), r.IntN(10)-3)
	}
	return x * float64(1-2*r.IntN(2))
}

// planted returns an interval and a point in it.
func planted(r *rand.Rand) (Interval, float64) {
	a := awkward(r)
	switch r.IntN(6) {
	case 0, 1:
		return Point(a), a
	case 2:
		return Interval{a - 3*r.Float64(), a + 3*r.Float64()}, a
	case 3:
		return []Interval{{a, math.Inf(1)}, {math.Inf(-1), a}, Entire()}[r.IntN(3)], a
	}
	three := []float64{a, awkward(r), awkward(r)}
	slices.Sort(three)
	return Interval{three[0], three[2]}, three[r.IntN(3)]
}

func holds(x Interval, y *big.Float) bool {
	return x.Lo <= x.Hi && !math.IsInf(x.Lo, 1) && !math.IsInf(x.Hi, -1) &&
		big.NewFloat(x.Lo).Cmp(y) <= 0 && y.Cmp(big.NewFloat(x.Hi)) <= 0
}

func TestFunctionsEncloseTheOracleTightly(t *testing.T) {
	for _, f := range unaries {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(1, 2))
			for range 800 {
				x, a := planted(r)
				got := f.enclose(x)
				if math.IsNaN(got.Lo) || math.IsNaN(got.Hi) {
					t.Fatalf("f(%v) = %v", x, got)
				}
				if !f.domain.Contains(a) {
					continue
				}
				if want := f.oracle(exact(a)); !holds(got, want) {
					t.Fatalf("f(%v) = %v, but f(%v) = %.20g", x, got, a, want)
				}
				if x.IsPoint() && got.Mag() < 1e300 && got.Width() > 1e-13*got.Mag()+1e-300 {
					t.Errorf("f(%v) = %v is needlessly wide", a, got)
				}
			}
		})
	}
}

func TestOperationsEncloseTheOracle(t *testing.T) {
	always := func(_, _ float64) bool { return true }
	for _, op := range []struct {
		name    string
		enclose func(x, y Interval) Interval
		oracle  func(a, b *big.Float) *big.Float
		defined func(a, b float64) bool
		rounds  int
	}{
		{"add", Interval.Add, func(a, b *big.Float) *big.Float { return new(big.Float).SetPrec(2200).Add(a, b) }, always, 50000},
		{"sub", Interval.Sub, func(a, b *big.Float) *big.Float { return new(big.Float).SetPrec(2200).Sub(a, b) }, always, 50000},
		{"mul", Interval.Mul, prod, always, 50000},
		{"div", Interval.Div, quo, func(_, b float64) bool { return b != 0 }, 50000},
		{"atan2", Atan2, bigAtan2, always, 1000},
		{"pow", Interval.Pow, func(a, b *big.Float) *big.Float {
			return bigExp(prod(b, bigLog(a))).SetPrec(1200) // so that whole powers come out exact
		}, func(a, b float64) bool { return a > 0 && math.Abs(b) < 100 }, 1000},
	} {
		r := rand.New(rand.NewPCG(3, 4))
		for range op.rounds {
			x, a := planted(r)
			y, b := planted(r)
			if got := op.enclose(x, y); op.defined(a, b) && !holds(got, op.oracle(exact(a), exact(b))) {
				t.Fatalf("%s(%v, %v) = %v misses the value at %v, %v", op.name, x, y, got, a, b)
			}
		}
	}
}

func TestExactAndUndefinedCases(t *testing.T) {
	for i, c := range [][2]Interval{
		{Point(1.5).Add(Point(2)), Point(3.5)},
		{Point(3).Mul(Point(-7)), Point(-21)},
		{Point(0).Mul(Entire()), Point(0)},
		{Point(1).Div(Point(4)), Point(0.25)},
		{Point(1).Div(Interval{0, 2}), {0.5, math.Inf(1)}},
		{Point(1).Div(Point(0)), Empty()},
		{Interval{-1, 9}.Sqrt(), {0, 3}},
		{Point(-1).Sqrt(), Empty()},
		{Point(0).Log(), Empty()},
		{Point(2).Asin(), Empty()},
		{Point(1).Acos(), Point(0)},
		{Point(0).Pow(Point(0)), Point(1)},
		{Point(0).Pow(Point(0.5)), Point(0)},
		{Point(-2).Pow(Point(3)), Point(-8)},
		{Point(-2).Pow(Point(0.5)), Empty()},
		{Atan2(Point(0), Point(0)), Point(0)},
		{Interval{0, 7}.Sin(), unit},
		{Interval{1, 2}.Tan(), Entire()},
		{FromRat(big.NewRat(1, 10)), {Down(0.1), 0.1}},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	x, y := Interval{0.3, 0.7}, Interval{-1.1, 2.3}
	for _, f := range append(unaries,
		unary{name: "add", enclose: y.Add}, unary{name: "mul", enclose: y.Mul}, unary{name: "div", enclose: y.Div}) {
		b.Run(f.name, func(b *testing.B) {
			for b.Loop() {
				f.enclose(x)
			}
		})
	}
}
