package draft

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A level says how tightly an expression binds.
type level uint8

const (
	choices level = iota
	disjunctions
	conjunctions
	comparisons
	sums
	products
	signs
	powers
	atoms
)

func levelOf(e *symbolic.Expr) level {
	switch e.Op {
	case symbolic.If:
		return choices
	case symbolic.Or:
		return disjunctions
	case symbolic.And:
		return conjunctions
	case symbolic.Not, symbolic.Eq, symbolic.Le, symbolic.Lt, symbolic.Ge, symbolic.Gt:
		return comparisons
	case symbolic.Add, symbolic.Sub:
		return sums
	case symbolic.Mul, symbolic.Div:
		return products
	case symbolic.Neg:
		return signs
	case symbolic.Pow:
		return powers
	case symbolic.Number:
		if _, isDecimal := e.Value.FloatPrec(); !isDecimal {
			return products
		}
		if e.Value.Sign() < 0 {
			return signs
		}
		return atoms
	default:
		return atoms
	}
}

// Number spells x exactly: as a decimal if it is one, and else as a fraction.
func Number(x *big.Rat) string {
	// Beyond these many zeros, an exponent is easier to read.
	const mostLeadingZeros, mostTrailingZeros = 4, 6
	places, isDecimal := x.FloatPrec()
	if !isDecimal {
		return x.RatString()
	}
	text := x.FloatString(places)
	magnitude := strings.TrimPrefix(text, "-")
	whole, fraction, _ := strings.Cut(magnitude, ".")
	digits := strings.Trim(whole+fraction, "0")
	var exponent int
	switch {
	case whole == "0" && len(fraction)-len(digits) > mostLeadingZeros:
		exponent = len(digits) - len(fraction) - 1
	case fraction == "" && len(whole)-len(digits) > mostTrailingZeros:
		exponent = len(whole) - 1
	default:
		return text
	}
	mantissa := strings.TrimSuffix(digits[:1]+"."+digits[1:], ".")
	return text[:len(text)-len(magnitude)] + mantissa + "e" + strconv.Itoa(exponent)
}

// expression writes e in a place that needs at least that level.
func (w *writer) expression(e *symbolic.Expr, needed level) {
	if short := w.abbreviated[e]; short != nil {
		w.put(w.name(short))
		return
	}
	if levelOf(e) < needed {
		w.put("(")
		defer w.put(")")
	}
	w.spellOut(e)
}

func (w *writer) spellOut(e *symbolic.Expr) {
	switch own := levelOf(e); {
	case e.Op == symbolic.Number:
		w.put(Number(e.Value))
	case e.Op == symbolic.Name:
		w.put(w.name(e.Symbol))
	case e.Op == symbolic.Primed:
		w.put(w.name(e.Symbol), "'")
	case e.Op == symbolic.Pi && w.taken["pi"] > 0:
		w.put("acos(-1)")
	case len(e.Args) == 0:
		w.put(string(e.Op))
	case e.Op == symbolic.If:
		w.put("if ")
		w.expression(e.Args[0], disjunctions)
		w.put(" then ")
		w.expression(e.Args[1], sums)
		w.put(" else ")
		w.expression(e.Args[2], choices)
	case e.Op == symbolic.Not:
		w.put("not ")
		w.expression(e.Args[0], atoms)
	case e.Op == symbolic.Neg:
		w.put("-")
		w.expression(e.Args[0], powers)
	case own == powers:
		w.list(e.Args, "^", atoms)
	case own == atoms:
		w.put(string(e.Op), "(")
		w.list(e.Args, ", ", choices)
		w.put(")")
	case own == sums || own == products:
		w.expression(e.Args[0], own)
		w.put(" ", string(e.Op), " ")
		w.expression(e.Args[1], own+1)
	default:
		w.list(e.Args, " "+string(e.Op)+" ", max(own+1, comparisons))
	}
}

func (w *writer) list(items []*symbolic.Expr, separator string, needed level) {
	for i, e := range items {
		if i > 0 {
			w.put(separator)
		}
		w.expression(e, needed)
	}
}
