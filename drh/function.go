package drh

import (
	"maps"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// primitives are the functions that are operators of terms. No model can give these names another meaning as
// functions, except by a macro.
var primitives = terms.Functions()

var zero, one = smt.Ratio(0, 1), smt.Ratio(1, 1)

// pi is exact, as a term.
var pi = smt.Mul(smt.Ratio(4, 1), smt.Apply(smt.OpAtan, one))

func ln(x *smt.Term) *smt.Term   { return smt.Apply(smt.OpLog, x) }
func sqrt(x *smt.Term) *smt.Term { return smt.Apply(smt.OpSqrt, x) }

func square(x *smt.Term) *smt.Term { return smt.Apply(smt.OpPow, x, smt.Ratio(2, 1)) }

// floorDigits is how many binary digits of a floor are found by comparisons.
const floorDigits = 24

// floor finds the digits one by one, which rounding cannot upset. For a large x it subtracts the fraction, which
// is the angle of x turns. The last two bounds change no value, but keep an enclosure as tight as that of x.
func floor(x *smt.Term) *smt.Term {
	n := smt.Apply(smt.OpIte, smt.Ge(x, zero), zero, smt.Ratio(-1<<floorDigits, 1))
	for digit := floorDigits - 1; digit >= 0; digit-- {
		next := smt.Add(n, smt.Ratio(1<<digit, 1))
		n = smt.Apply(smt.OpIte, smt.Ge(x, next), next, n)
	}
	turn := smt.Mul(smt.Ratio(2, 1), pi)
	angle := smt.Mul(turn, x)
	// For a fraction f in [0, 1), this is π − 2πf, in (−π, π].
	back := smt.Apply(smt.OpAtan2, smt.Apply(smt.OpSin, angle), smt.Apply(smt.OpSub, smt.Apply(smt.OpCos, angle)))
	large := smt.Sub(x, smt.Div(smt.Sub(pi, back), turn))
	n = smt.Apply(smt.OpIte, smt.Lt(smt.Apply(smt.OpAbs, x), smt.Ratio(1<<floorDigits, 1)), n, large)
	return smt.Apply(smt.OpMax, smt.Apply(smt.OpMin, n, x), smt.Sub(x, one))
}

// derived are the functions of one argument that are written with the primitives.
var derived = map[string]func(x *smt.Term) *smt.Term{
	"ln":    ln,
	"log10": func(x *smt.Term) *smt.Term { return smt.Div(ln(x), ln(smt.Ratio(10, 1))) },
	"log2":  func(x *smt.Term) *smt.Term { return smt.Div(ln(x), ln(smt.Ratio(2, 1))) },
	"sign": func(x *smt.Term) *smt.Term {
		unlessPositive := smt.Apply(smt.OpIte, smt.Lt(x, zero), smt.Ratio(-1, 1), zero)
		return smt.Apply(smt.OpIte, smt.Gt(x, zero), one, unlessPositive)
	},
	"floor": floor,
	"ceil":  func(x *smt.Term) *smt.Term { return smt.Apply(smt.OpSub, floor(smt.Apply(smt.OpSub, x))) },

	"sec": func(x *smt.Term) *smt.Term { return smt.Div(one, smt.Apply(smt.OpCos, x)) },
	"csc": func(x *smt.Term) *smt.Term { return smt.Div(one, smt.Apply(smt.OpSin, x)) },
	"cot": func(x *smt.Term) *smt.Term { return smt.Div(smt.Apply(smt.OpCos, x), smt.Apply(smt.OpSin, x)) },

	"asinh": func(x *smt.Term) *smt.Term { return ln(smt.Add(x, sqrt(smt.Add(square(x), one)))) },
	"acosh": func(x *smt.Term) *smt.Term { return ln(smt.Add(x, sqrt(smt.Sub(square(x), one)))) },
	"atanh": func(x *smt.Term) *smt.Term {
		return smt.Div(ln(smt.Div(smt.Add(one, x), smt.Sub(one, x))), smt.Ratio(2, 1))
	},
}

func isFunction(name string) bool {
	return primitives[name] != "" || derived[name] != nil || name == "pow"
}

// maxInlined bounds the operations that calls of the model's own functions may add, all together.
const maxInlined = 5_000_000

func (s *scope) call(e *expression) *smt.Term {
	symbol := s.lookUp(e.text)
	isPrimitive := primitives[e.text] != "" && !e.quoted
	switch {
	case !isPrimitive && symbol != nil && symbol.kind == declaresFunction:
		return s.inline(symbol, e)
	case !isPrimitive && symbol != nil && symbol.kind == declaresNeural:
		return s.faultyTerm(e.at, "say which output of the network is meant, as in %s(…)[0]", e.text)
	case !e.quoted && isFunction(e.text):
		return s.builtIn(e)
	}
	// A name such as `amount(S)` needs no backquotes.
	if len(e.args) == 1 && e.args[0].form == formName {
		if whole := s.lookUp(e.text + "(" + e.args[0].text + ")"); whole != nil {
			return s.value(whole, e.at)
		}
	}
	s.numbers(e.args)
	switch {
	case symbol != nil:
		return s.faultyTerm(e.at, "%[1]q is not a function; write %[1]s alone for its value, or %[1]s * (…)", e.text)
	case s.doubtful[e.text]:
		return unknown
	}
	return s.faultyTerm(e.at, "unknown function %q%s", e.text, functionHint(e.text))
}

func (s *scope) builtIn(e *expression) *smt.Term {
	args, op := s.numbers(e.args), primitives[e.text]
	switch {
	case e.text == "pow":
		op = smt.OpPow
	case derived[e.text] != nil && len(args) != 1:
		return s.faultyTerm(e.at, "%s takes 1 operand, but has %d", e.text, len(args))
	case derived[e.text] != nil:
		return s.checked(derived[e.text](args[0]), e.at)
	case op == smt.OpMin || op == smt.OpMax:
		for len(args) > 2 {
			args[1] = smt.Apply(op, args[0], args[1])
			args = args[1:]
		}
	}
	return s.checked(smt.Apply(op, args...), e.at)
}

// inline returns the body of a function, in which each parameter is the term of its argument.
func (s *scope) inline(function *symbol, e *expression) *smt.Term {
	if len(e.args) != len(function.parameters) {
		return s.faultyTerm(e.at, "%s takes %d argument(s), but has %d", e.text, len(function.parameters), len(e.args))
	}
	if function.resolving {
		return s.faultyTerm(e.at, "the function %q is defined in terms of itself", e.text)
	}
	arguments := make(map[string]*smt.Term, len(e.args))
	for i, a := range e.args {
		arguments[function.parameters[i].text] = s.term(a)
	}
	outer := s.context
	s.context = context{renamed: function.renamed, arguments: arguments}
	function.resolving = true
	result := s.term(function.value)
	function.resolving = false
	s.context = outer
	return result
}

// functionHint suggests only a function with the same letters. Names that are merely near, such as sinc and sin,
// are other functions.
func functionHint(name string) string {
	letters := func(name string) string {
		all := []rune(strings.ToLower(name))
		slices.Sort(all)
		return string(slices.Compact(all))
	}
	known := slices.Concat(slices.Collect(maps.Keys(primitives)), slices.Collect(maps.Keys(derived)), []string{"pow"})
	slices.Sort(known)
	var matches []string
	for _, candidate := range known {
		if strings.EqualFold(candidate, name) {
			return `; did you mean "` + candidate + `"?`
		}
		if letters(candidate) == letters(name) {
			matches = append(matches, candidate)
		}
	}
	if len(matches) == 1 {
		return `; did you mean "` + matches[0] + `"?`
	}
	return "; you can define it, as in " + name + "(a) = …;"
}
