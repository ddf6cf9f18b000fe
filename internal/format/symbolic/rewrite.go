package symbolic

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
)

// Rewriter returns a function that replaces each part of an expression for which replace
// gives one, from the root down. A name stays unless its definition changes; then that
// takes its place, after passing through rename unless rename is nil.
func (p *Pool) Rewriter(replace func(*Expr) *Expr, rename func(*Symbol, *Expr) *Expr) func(*Expr) *Expr {
	done := map[*Expr]*Expr{}
	var rewrite func(*Expr) *Expr
	rewrite = func(e *Expr) *Expr {
		result := done[e]
		if result != nil {
			return result
		}
		result = replace(e)
		if result == nil {
			result = p.rebuild(e, rewrite)
			if e.Op == Name && result != e && rename != nil {
				result = rename(e.Symbol, result)
			}
		}
		done[e] = result
		return result
	}
	return rewrite
}

// rebuild applies f to the parts of e.
func (p *Pool) rebuild(e *Expr, f func(*Expr) *Expr) *Expr {
	parts := slices.Clone(e.Parts())
	for i, part := range parts {
		parts[i] = f(part)
	}
	switch {
	case slices.Equal(parts, e.Parts()):
		return e
	case e.Op == Name:
		return parts[0]
	}
	return p.Apply(e.Op, parts...)
}

// Substitute replaces the keys of values, which are variables or primed variables.
func (p *Pool) Substitute(e *Expr, values map[*Expr]*Expr) *Expr {
	if len(values) == 0 {
		return e
	}
	return p.Rewriter(func(part *Expr) *Expr {
		if part.Reads == 0 {
			return part
		}
		return values[part]
	}, nil)(e)
}

// Expand replaces every name by its definition, and settles each comparison and floor that
// the ranges of the variables decide. A constant becomes a Number if it is plainly rational.
func (p *Pool) Expand(e *Expr) *Expr {
	if result := p.expanded[e]; result != nil {
		return result
	}
	var result *Expr
	switch {
	case e.Op == Name && !e.IsVariable():
		result = p.Expand(e.Symbol.Definition)
	default:
		result = p.settle(p.rebuild(e, p.Expand))
	}
	p.expanded[e] = result
	return result
}

func (p *Pool) settle(e *Expr) *Expr {
	if e.Op == Floor {
		if x := p.Enclose(e); x.IsPoint() && x.Mag() < math.MaxInt32 {
			return p.Int(int64(x.Lo))
		}
	}
	if !e.IsComparison() {
		return e
	}
	gap := p.Enclose(e.Args[0]).Sub(p.Enclose(e.Args[1]))
	if gap.IsEmpty() {
		return e
	}
	var verdicts []bool
	for sign, possible := range []bool{gap.Lo < 0, gap.Contains(0), gap.Hi > 0} {
		if possible {
			verdicts = append(verdicts, e.Op.Holds(sign-1))
		}
	}
	if len(slices.Compact(verdicts)) == 1 {
		return p.Truth(verdicts[0])
	}
	return e
}

// Enclose returns an interval that holds every value of the number e, by outward-rounded
// arithmetic. It is empty only if e is defined nowhere.
func (p *Pool) Enclose(e *Expr) interval.Interval {
	x, done := p.enclosed[e]
	if !done {
		x = p.enclose(e)
		p.enclosed[e] = x
	}
	return x
}

var functionRanges = map[Op]func(interval.Interval) interval.Interval{
	Neg: interval.Interval.Neg, Abs: interval.Interval.Abs, Sqrt: interval.Interval.Sqrt,
	Exp: interval.Interval.Exp, Log: interval.Interval.Log,
	Sin: interval.Interval.Sin, Cos: interval.Interval.Cos, Tan: interval.Interval.Tan,
	Asin: interval.Interval.Asin, Acos: interval.Interval.Acos, Atan: interval.Interval.Atan,
	Sinh: interval.Interval.Sinh, Cosh: interval.Interval.Cosh, Tanh: interval.Interval.Tanh,
	Floor: func(x interval.Interval) interval.Interval {
		return interval.Interval{Lo: math.Floor(x.Lo), Hi: math.Floor(x.Hi)}
	},
}

var operatorRanges = map[Op]func(x, y interval.Interval) interval.Interval{
	Add: interval.Interval.Add, Sub: interval.Interval.Sub, Mul: interval.Interval.Mul, Div: interval.Interval.Div,
	Min: interval.Interval.Min, Max: interval.Interval.Max, Pow: power,
}

// power allows a negative base, whose powers exist for whole exponents alone.
func power(x, y interval.Interval) interval.Interval {
	switch {
	case y.IsPoint() && y.Lo == math.Trunc(y.Lo) && y.Mag() < math.MaxInt32:
		return x.PowInt(int(y.Lo))
	case x.Lo < 0 && !y.Whole().IsEmpty():
		return interval.Entire()
	}
	return x.Pow(y)
}

func (p *Pool) enclose(e *Expr) interval.Interval {
	switch {
	case e.Op == Number:
		return interval.FromRat(e.Value)
	case e.Op == Pi:
		return interval.Pi()
	case e.IsVariable():
		return e.Symbol.Range
	case e.Op == Name:
		return p.Enclose(e.Symbol.Definition)
	case e.Op == If:
		return p.Enclose(e.Args[1]).Hull(p.Enclose(e.Args[2]))
	case functionRanges[e.Op] != nil:
		return functionRanges[e.Op](p.Enclose(e.Args[0]))
	case operatorRanges[e.Op] != nil:
		return operatorRanges[e.Op](p.Enclose(e.Args[0]), p.Enclose(e.Args[1]))
	}
	return interval.Entire()
}
