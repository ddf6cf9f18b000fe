package sbml

import (
	"encoding/binary"
	"maps"
	"math/big"
	"path"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// avogadro is the value that SBML Level 3 fixes.
const avogadro = "6.02214179e23"

// A scope holds the names that hide global ids.
type scope struct {
	locals    map[string]*entity
	arguments map[string]*expr // nil outside a function
}

// A function is a function definition.
type function struct {
	*element
	results map[string]*expr // by the ids of the arguments
	busy    bool
}

// maxInlined bounds the elements that calls of functions read, beyond one for each byte of
// the file. Nested calls can double the size of a formula at each level.
const maxInlined = 1_000_000

func (r *reader) number(e *element, s scope) *expr { return r.asNumber(r.math(e, s)) }

// asNumber lets true and false act as 1 and 0.
func (r *reader) asNumber(e *expr) *expr {
	if e.IsFormula() {
		return r.p.If(e, r.p.One, r.p.Zero)
	}
	return e
}

// asFormula lets any number but 0 act as true.
func (r *reader) asFormula(e *expr) *expr {
	switch {
	case e.IsFormula():
		return e
	case e.Op == symbolic.If && e.Args[1].Op == symbolic.Number && e.Args[2].Op == symbolic.Number:
		return r.p.If(e.Args[0], r.asFormula(e.Args[1]), r.asFormula(e.Args[2]))
	}
	return r.p.Not(r.p.Compare(symbolic.Eq, e, r.p.Zero))
}

// math translates an element of MathML into a number or a formula.
func (r *reader) math(e *element, s scope) *expr {
	if s.arguments != nil {
		r.inlined++
	}
	switch e.Name {
	case "math", "semantics":
		return r.math(sole(e), s)
	case "ci":
		return r.identifier(e, s)
	case "cn":
		return r.numeral(e)
	case "apply":
		return r.apply(e, s)
	case "piecewise":
		return r.piecewise(e, s)
	case "true", "false":
		return r.p.Truth(e.Name == "true")
	case "pi":
		return r.p.Apply(symbolic.Pi)
	case "exponentiale":
		return r.p.Apply(symbolic.Exp, r.p.One)
	case "infinity", "notanumber":
		r.lack(e, "<%s> is not supported: every value must be a real number", e.Name)
	case "csymbol":
		switch meaning(e) {
		case "time":
			return r.clock.Expr
		case "avogadro":
			return r.literal(e, avogadro)
		}
		e.Fail("the csymbol %q is not supported as a value", meaning(e))
	}
	e.Fail("<%s> is not supported in a formula", e.Name)
	return nil
}

// sole returns the one expression that e wraps.
func sole(e *element) *element {
	if len(e.Children) == 0 || len(e.Children) > 1 && e.Name != "semantics" {
		e.Fail("<%s> must hold one expression, but holds %d", e.Name, len(e.Children))
	}
	return e.Children[0]
}

// meaning returns what a csymbol stands for. Its text is only a label.
func meaning(csymbol *element) string { return path.Base(csymbol.Need("definitionURL")) }

func (r *reader) identifier(e *element, s scope) *expr {
	id := strings.TrimSpace(e.Text())
	switch {
	case s.arguments[id] != nil:
		return s.arguments[id]
	case s.locals[id] != nil:
		return r.value(s.locals[id])
	case r.byID[id] == nil:
		e.Fail("the model has no id %q%s", id, draft.Nearest(id, maps.Keys(r.byID)))
	}
	return r.value(r.byID[id])
}

// literal reads a decimal number that stands in e.
func (r *reader) literal(e *element, text string) *expr {
	switch strings.ToLower(strings.TrimLeft(text, "+-")) {
	case "inf", "infinity", "nan":
		r.lack(e, "%s is not supported: every value must be a real number", text)
	}
	x, err := source.Number(text)
	if err != nil {
		e.Fail("%v", err)
	}
	return r.p.Rat(x)
}

func (r *reader) numeral(e *element) *expr {
	if base := e.Get("base"); base != "" && base != "10" {
		e.Fail("a number in base %s is not supported", base)
	}
	kind := e.Get("type")
	isPair := len(e.Children) == 1 && e.Children[0].Name == "sep"
	switch {
	case len(e.Children) == 0 && (kind == "" || kind == "real" || kind == "integer" || kind == "double"):
		return r.literal(e, e.TextBefore(0))
	case isPair && kind == "e-notation":
		return r.p.Mul(r.literal(e, e.TextBefore(0)), r.literal(e, "1e"+e.TextBefore(1)))
	case isPair && kind == "rational":
		return r.p.Div(r.literal(e, e.TextBefore(0)), r.literal(e, e.TextBefore(1)))
	}
	e.Fail(`expected a number: "real" or "integer", or else "e-notation" or "rational" with one <sep/>`)
	return nil
}

func (r *reader) piecewise(e *element, s scope) *expr {
	var conditions, values []*expr
	otherwise := r.p.Undefined()
	for i, piece := range e.Children {
		switch {
		case piece.Name == "otherwise" && !slices.ContainsFunc(e.Children[i+1:], isNamed("otherwise")):
			otherwise = r.math(sole(piece), s)
		case piece.Name == "piece" && len(piece.Children) == 2:
			values = append(values, r.math(piece.Children[0], s))
			conditions = append(conditions, r.asFormula(r.math(piece.Children[1], s)))
		default:
			piece.Fail("expected a <piece> with a value and a condition, or one <otherwise>")
		}
	}
	result := otherwise
	for i, value := range slices.Backward(values) {
		if value.IsFormula() != result.IsFormula() {
			value, result = r.asNumber(value), r.asNumber(result)
		}
		result = r.p.If(conditions[i], value, result)
	}
	return result
}

func isNamed(name string) func(*element) bool { return func(e *element) bool { return e.Name == name } }

func (r *reader) apply(e *element, s scope) *expr {
	if len(e.Children) == 0 {
		e.Fail("<apply> needs an operator")
	}
	head, operands := e.Children[0], e.Children[1:]
	var qualifier *expr
	if name := map[string]string{"log": "logbase", "root": "degree"}[head.Name]; name != "" {
		if i := slices.IndexFunc(operands, isNamed(name)); i >= 0 {
			qualifier = r.number(sole(operands[i]), s)
			operands = slices.Delete(slices.Clone(operands), i, i+1)
		}
	}
	if head.Name == "csymbol" && meaning(head) == "delay" {
		head.Fail("the csymbol delay is not supported: it makes a delay differential equation")
	}
	args := make([]*expr, len(operands))
	for i, operand := range operands {
		args[i] = r.math(operand, s)
	}
	switch {
	case head.Name == "ci":
		return r.call(head, args)
	case head.Name == "csymbol" && meaning(head) == "rateOf":
		if len(args) != 1 || args[0].Op != symbolic.Name {
			head.Fail("rateOf takes one id")
		}
		return r.along.Of(args[0])
	case head.Name == "csymbol":
		head.Fail("the csymbol %q is not supported as a function", meaning(head))
	}
	return r.operate(head, qualifier, args)
}

// call inlines a function definition.
func (r *reader) call(name *element, args []*expr) *expr {
	id := strings.TrimSpace(name.Text())
	f := r.functions[id]
	if f == nil {
		name.Fail("the model defines no function %q%s", id, draft.Nearest(id, maps.Keys(r.functions)))
	}
	var key []byte
	for _, a := range args {
		key = binary.AppendUvarint(key, uint64(a.ID()))
	}
	if result := f.results[string(key)]; result != nil {
		return result
	}
	parameters, body := r.lambda(f)
	switch {
	case len(parameters) != len(args):
		name.Fail("%s takes %d argument(s), but has %d", id, len(parameters), len(args))
	case f.busy:
		name.Fail("the function %q calls itself", id)
	case r.inlined > maxInlined+len(r.root.Place().File.Text):
		name.Fail("the calls of functions expand beyond the limit of %d elements and one for each byte", maxInlined)
	}
	inner := scope{arguments: map[string]*expr{}}
	for i, bvar := range parameters {
		inner.arguments[strings.TrimSpace(sole(bvar).Text())] = args[i]
	}
	f.busy = true
	defer func() { f.busy = false }()
	f.results[string(key)] = r.math(body, inner)
	return f.results[string(key)]
}

func (r *reader) lambda(f *function) (parameters []*element, body *element) {
	lambda := r.mathOf(f.element)
	for lambda != nil && (lambda.Name == "math" || lambda.Name == "semantics") {
		lambda = sole(lambda)
	}
	if lambda == nil || lambda.Name != "lambda" || len(lambda.Children) == 0 {
		f.Fail("the function %q is called, but has no <lambda>", f.Get("id"))
	}
	last := len(lambda.Children) - 1
	for _, e := range lambda.Children[:last] {
		if e.Name != "bvar" {
			e.Fail("a <lambda> holds <bvar> elements, and then one expression")
		}
	}
	return lambda.Children[:last], lambda.Children[last]
}

// largestFactorial is the largest number whose factorial a float64 holds, and so the
// largest that any SBML tool can use.
const largestFactorial = 170

// factorial is defined for whole numbers alone, so it can be a choice among its values.
func (r *reader) factorial(n *expr) *expr {
	p, values := r.p, r.p.Enclose(r.p.Expand(n))
	result := p.Undefined()
	for k := int64(largestFactorial); k >= 0; k-- {
		if values.Contains(float64(k)) {
			value := new(big.Rat).SetInt(new(big.Int).MulRange(1, k))
			result = p.If(p.Compare(symbolic.Eq, n, p.Int(k)), p.Rat(value), result)
		}
	}
	return result
}
