package interval

import (
	"math"
	"math/big"
	"sync"
)

// The oracle computes with math/big, by other formulas than the kernels.

const oracleBits = 1400

func exact(x float64) *big.Float      { return big.NewFloat(x).SetPrec(oracleBits) }
func sum(a, b *big.Float) *big.Float  { return exact(0).Add(a, b) }
func diff(a, b *big.Float) *big.Float { return exact(0).Sub(a, b) }
func prod(a, b *big.Float) *big.Float { return exact(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float  { return exact(0).Quo(a, b) }
func root(a *big.Float) *big.Float    { return exact(0).Sqrt(a) }
func neg(a *big.Float) *big.Float     { return exact(0).Neg(a) }

// series sums first + first·ratio(1) + first·ratio(1)·ratio(2) + ….
func series(first *big.Float, ratio func(n float64) *big.Float) *big.Float {
	total, term := first, first
	for n := 1.0; term.Sign() != 0 && term.MantExp(nil) > total.MantExp(nil)-oracleBits; n++ {
		term = prod(term, ratio(n))
		total = sum(total, term)
	}
	return total
}

func bigExp(x *big.Float) *big.Float {
	const halvings = 40
	small := exact(0).SetMantExp(x, -halvings)
	y := series(exact(1), func(n float64) *big.Float { return quo(small, exact(n)) })
	for range halvings {
		y = prod(y, y)
	}
	return y
}

func bigLog(x *big.Float) *big.Float {
	const roots = 20
	for range roots {
		x = root(x)
	}
	z := diff(x, exact(1))
	y := series(z, func(n float64) *big.Float { return quo(prod(z, exact(-n)), exact(n+1)) })
	return prod(y, exact(1<<roots))
}

func bigAtan(x *big.Float) *big.Float {
	const halvings = 10
	for range halvings {
		x = quo(x, sum(exact(1), root(sum(exact(1), prod(x, x)))))
	}
	y := series(x, func(n float64) *big.Float { return quo(prod(prod(x, x), exact(1-2*n)), exact(2*n+1)) })
	return prod(y, exact(1<<halvings))
}

var bigPi = sync.OnceValue(func() *big.Float { return prod(exact(4), bigAtan(exact(1))) })

// bigWave returns the sine for odd = 1 and the cosine for odd = 0.
func bigWave(x *big.Float, odd float64) *big.Float {
	turn := prod(exact(2), bigPi())
	turns, _ := quo(x, turn).Int(nil)
	x = diff(x, prod(turn, exact(0).SetInt(turns)))
	first := exact(1)
	if odd == 1 {
		first = x
	}
	return series(first, func(n float64) *big.Float { return quo(prod(x, x), exact(-(2*n+odd)*(2*n+odd-1))) })
}

func bigAtan2(y, x *big.Float) *big.Float {
	switch {
	case y.Sign() == 0 && x.Sign() >= 0:
		return exact(0)
	case x.Sign() == 0:
		return prod(bigPi(), exact(float64(y.Sign())/2))
	case x.Sign() > 0:
		return bigAtan(quo(y, x))
	case y.Sign() >= 0:
		return sum(bigAtan(quo(y, x)), bigPi())
	}
	return diff(bigAtan(quo(y, x)), bigPi())
}

// A unary pairs an enclosure with its oracle, which is asked only within domain.
type unary struct {
	name    string
	enclose func(Interval) Interval
	oracle  func(*big.Float) *big.Float
	domain  Interval
}

var (
	positive = Interval{math.SmallestNonzeroFloat64, math.Inf(1)}
	moderate = Interval{-800, 800}
)

var unaries = []unary{
	{"sqr", Interval.Sqr, func(x *big.Float) *big.Float { return prod(x, x) }, Entire()},
	{"cube", func(x Interval) Interval { return x.PowInt(3) }, func(x *big.Float) *big.Float { return prod(x, prod(x, x)) }, Entire()},
	{"inverse square", func(x Interval) Interval { return x.Neg().PowInt(-2) }, func(x *big.Float) *big.Float { return quo(exact(1), prod(x, x)) }, positive},
	{"abs", Interval.Abs, func(x *big.Float) *big.Float { return exact(0).Abs(x) }, Entire()},
	{"sqrt", Interval.Sqrt, root, nonNegative},
	{"exp", Interval.Exp, bigExp, moderate},
	{"log", Interval.Log, bigLog, positive},
	{"sin", Interval.Sin, func(x *big.Float) *big.Float { return bigWave(x, 1) }, Entire()},
	{"cos", Interval.Cos, func(x *big.Float) *big.Float { return bigWave(x, 0) }, Entire()},
	{"tan", Interval.Tan, func(x *big.Float) *big.Float { return quo(bigWave(x, 1), bigWave(x, 0)) }, Entire()},
	{"atan", Interval.Atan, bigAtan, Entire()},
	{"asin", Interval.Asin, func(x *big.Float) *big.Float { return bigAtan2(x, root(diff(exact(1), prod(x, x)))) }, unit},
	{"acos", Interval.Acos, func(x *big.Float) *big.Float { return bigAtan2(root(diff(exact(1), prod(x, x))), x) }, unit},
	{"sinh", Interval.Sinh, func(x *big.Float) *big.Float { return quo(diff(bigExp(x), bigExp(neg(x))), exact(2)) }, moderate},
	{"cosh", Interval.Cosh, func(x *big.Float) *big.Float { return quo(sum(bigExp(x), bigExp(neg(x))), exact(2)) }, moderate},
	{"tanh", Interval.Tanh, func(x *big.Float) *big.Float {
		return quo(diff(bigExp(x), bigExp(neg(x))), sum(bigExp(x), bigExp(neg(x))))
	}, moderate},
	{"matan", Interval.Matan, func(x *big.Float) *big.Float {
		switch r := root(exact(0).Abs(x)); {
		case r.Cmp(exact(0.01)) < 0:
			return series(exact(1), func(n float64) *big.Float { return quo(prod(x, exact(1-2*n)), exact(2*n+1)) })
		case x.Sign() > 0:
			return quo(bigAtan(r), r)
		default:
			return quo(bigLog(quo(sum(exact(1), r), diff(exact(1), r))), prod(exact(2), r))
		}
	}, Interval{Up(-1), math.Inf(1)}},
}
