package simplex

import (
	"cmp"
	"math/big"
	"math/bits"
)

// A rational is exact. Small ones need no allocation: their parts are below 2³¹, so no
// product or sum of two products overflows. The zero value is 0.
type rational struct {
	num, extra int64 // the denominator is 1 + extra
	large      *big.Rat
}

const smallLimit = 1 << 31

func fromBig(x *big.Rat) rational {
	if x.Num().BitLen() < 31 && x.IsInt() {
		return rational{num: x.Num().Int64()}
	} else if x.Num().BitLen() < 31 && x.Denom().BitLen() < 31 {
		return rational{num: x.Num().Int64(), extra: x.Denom().Int64() - 1}
	}
	return rational{large: x}
}

func gcd(a, b uint64) uint64 {
	if a == 0 {
		return b
	}
	shift := bits.TrailingZeros64(a | b)
	for a >>= bits.TrailingZeros64(a); b != 0; {
		b >>= bits.TrailingZeros64(b)
		a, b = min(a, b), max(a, b)-min(a, b)
	}
	return a << shift
}

// fraction returns num/den for den > 0.
func fraction(num, den int64) rational {
	if den > 1 {
		common := int64(gcd(uint64(max(num, -num)), uint64(den)))
		num, den = num/common, den/common
	}
	if -smallLimit < num && num < smallLimit && den < smallLimit {
		return rational{num: num, extra: den - 1}
	}
	return rational{large: big.NewRat(num, den)}
}

func (x rational) big() *big.Rat {
	if x.large != nil {
		return x.large
	}
	return big.NewRat(x.num, x.extra+1)
}

func (x rational) sign() int {
	if x.large != nil {
		return x.large.Sign()
	}
	return cmp.Compare(x.num, 0)
}

func (x rational) add(y rational) rational {
	switch {
	case y == rational{}:
		return x
	case x == rational{}:
		return y
	case x.large == nil && y.large == nil:
		return fraction(x.num*(y.extra+1)+y.num*(x.extra+1), (x.extra+1)*(y.extra+1))
	}
	return fromBig(new(big.Rat).Add(x.big(), y.big()))
}

func (x rational) mul(y rational) rational {
	switch {
	case x == rational{} || y == rational{num: 1}:
		return x
	case y == rational{} || x == rational{num: 1}:
		return y
	case x.large == nil && y.large == nil:
		return fraction(x.num*y.num, (x.extra+1)*(y.extra+1))
	}
	return fromBig(new(big.Rat).Mul(x.big(), y.big()))
}

func (x rational) neg() rational {
	if x.large != nil {
		return rational{large: new(big.Rat).Neg(x.large)}
	}
	return rational{num: -x.num, extra: x.extra}
}

func (x rational) inv() rational {
	if x.large != nil {
		return rational{large: new(big.Rat).Inv(x.large)}
	}
	return rational{num: int64(x.sign()) * (x.extra + 1), extra: max(x.num, -x.num) - 1}
}

func (x rational) cmp(y rational) int {
	if x.large == nil && y.large == nil {
		return cmp.Compare(x.num*(y.extra+1), y.num*(x.extra+1))
	}
	return x.big().Cmp(y.big())
}

// cost estimates the nanoseconds of an operation on x.
func (x rational) cost() int64 {
	if x.large != nil {
		return int64(700 + 8*x.large.Denom().BitLen())
	}
	return 25
}

// A value is real + tiny·ε for an infinitesimal ε > 0, which makes strict bounds weak.
type value struct{ real, tiny rational }

func (x value) add(y value) value      { return value{x.real.add(y.real), x.tiny.add(y.tiny)} }
func (x value) scale(a rational) value { return value{x.real.mul(a), x.tiny.mul(a)} }
func (x value) sub(y value) value      { return x.add(value{y.real.neg(), y.tiny.neg()}) }

func (x value) cmp(y value) int {
	if c := x.real.cmp(y.real); c != 0 {
		return c
	}
	return x.tiny.cmp(y.tiny)
}
