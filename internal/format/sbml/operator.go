package sbml

import (
	"math"
	"strings"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

var (
	relations = map[string]symbolic.Op{
		"eq": symbolic.Eq, "lt": symbolic.Lt, "leq": symbolic.Le, "gt": symbolic.Gt, "geq": symbolic.Ge,
	}
	primitives = map[string]symbolic.Op{
		"abs": symbolic.Abs, "exp": symbolic.Exp, "ln": symbolic.Log, "floor": symbolic.Floor,
		"sin": symbolic.Sin, "cos": symbolic.Cos, "tan": symbolic.Tan,
		"sinh": symbolic.Sinh, "cosh": symbolic.Cosh, "tanh": symbolic.Tanh,
		"arcsin": symbolic.Asin, "arccos": symbolic.Acos, "arctan": symbolic.Atan,
	}
	reciprocals = map[string]string{"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh", "coth": "tanh", "cot": "tan"}
)

// operandCounts returns how few and how many operands an operator takes.
func operandCounts(name string) (least, most int) {
	switch name {
	case "plus", "times", "and", "or", "xor":
		return 0, math.MaxInt
	case "min", "max", "eq", "lt", "leq", "gt", "geq":
		return 1, math.MaxInt
	case "minus":
		return 1, 2
	case "divide", "power", "neq", "implies", "quotient", "rem":
		return 2, 2
	}
	return 1, 1
}

// operate applies an operator of MathML. The qualifier is the base of log or the degree of root, or nil.
func (r *reader) operate(head *element, qualifier *expr, args []*expr) *expr {
	least, most := operandCounts(head.Name)
	if len(args) < least || len(args) > most {
		if least == most && most == 1 && r.unary(head.Name, nil, r.p.One) == nil && head.Name != "not" {
			head.Fail("the operator <%s> is not supported", head.Name)
		}
		head.Fail("<%s> cannot have %d operand(s)", head.Name, len(args))
	}
	convert, operate := r.asNumber, r.arithmetic
	switch head.Name {
	case "and", "or", "xor", "not", "implies":
		convert, operate = r.asFormula, r.logic
	}
	for i, a := range args {
		args[i] = convert(a)
	}
	result := operate(head.Name, args)
	if result == nil {
		result = r.unary(head.Name, qualifier, args[0])
	}
	if result == nil {
		head.Fail("the operator <%s> is not supported", head.Name)
	}
	return result
}

func (r *reader) logic(name string, args []*expr) *expr {
	p := r.p
	switch name {
	case "and":
		return p.And(args...)
	case "or":
		return p.Or(args...)
	case "not":
		return p.Not(args[0])
	case "implies":
		return p.Or(p.Not(args[0]), args[1])
	}
	isOdd := p.False
	for _, a := range args {
		isOdd = p.Or(p.And(isOdd, p.Not(a)), p.And(p.Not(isOdd), a))
	}
	return isOdd
}

func (r *reader) fold(op symbolic.Op, first *expr, rest []*expr) *expr {
	for _, a := range rest {
		first = r.p.Apply(op, first, a)
	}
	return first
}

// arithmetic returns nil for an operator that takes just one operand.
func (r *reader) arithmetic(name string, args []*expr) *expr {
	p := r.p
	if op, isRelation := relations[name]; isRelation {
		var links []*expr
		for i := 1; i < len(args); i++ {
			links = append(links, p.Compare(op, args[i-1], args[i]))
		}
		return p.And(links...)
	}
	switch name {
	case "neq":
		return p.Not(p.Compare(symbolic.Eq, args[0], args[1]))
	case "plus":
		return r.fold(symbolic.Add, p.Zero, args)
	case "times":
		return r.fold(symbolic.Mul, p.One, args)
	case "min", "max":
		return r.fold(symbolic.Op(name), args[0], args[1:])
	case "minus":
		if len(args) == 1 {
			return p.Neg(args[0])
		}
		return p.Sub(args[0], args[1])
	case "divide":
		return p.Div(args[0], args[1])
	case "power":
		if args[0].Op == symbolic.Exp && args[0].Args[0].Is(1) {
			return p.Apply(symbolic.Exp, args[1])
		}
		return p.Pow(args[0], args[1])
	case "quotient":
		return r.truncate(p.Div(args[0], args[1]))
	case "rem":
		return p.Sub(args[0], p.Mul(args[1], r.truncate(p.Div(args[0], args[1]))))
	}
	return nil
}

func (r *reader) ceiling(x *expr) *expr { return r.p.Neg(r.p.Apply(symbolic.Floor, r.p.Neg(x))) }

// truncate rounds toward 0.
func (r *reader) truncate(x *expr) *expr {
	down := r.p.Apply(symbolic.Floor, x)
	if r.p.Enclose(x).Lo >= 0 {
		return down
	}
	return r.p.If(r.p.Compare(symbolic.Ge, x, r.p.Zero), down, r.ceiling(x))
}

// unary applies a function of one number, or returns nil if there is none of that name.
func (r *reader) unary(name string, qualifier, x *expr) *expr {
	p := r.p
	ln := func(x *expr) *expr { return p.Apply(symbolic.Log, x) }
	two := p.Int(2)
	inverted, isInverse := strings.CutPrefix(name, "arc")
	switch {
	case primitives[name] != "":
		return p.Apply(primitives[name], x)
	case name == "cot": // unlike 1/tan, it has a value at π/2
		return p.Div(p.Apply(symbolic.Cos, x), p.Apply(symbolic.Sin, x))
	case reciprocals[name] != "":
		return p.Div(p.One, r.unary(reciprocals[name], nil, x))
	case isInverse && reciprocals[inverted] != "":
		return r.unary("arc"+reciprocals[inverted], nil, p.Div(p.One, x))
	case name == "arcsinh":
		return ln(p.Add(x, p.Apply(symbolic.Sqrt, p.Add(p.Pow(x, two), p.One))))
	case name == "arccosh":
		return ln(p.Add(x, p.Apply(symbolic.Sqrt, p.Sub(p.Pow(x, two), p.One))))
	case name == "arctanh":
		return p.Div(ln(p.Div(p.Add(p.One, x), p.Sub(p.One, x))), two)
	case name == "ceiling":
		return r.ceiling(x)
	case name == "factorial":
		return r.factorial(x)
	case name == "log" && qualifier == nil:
		return p.Div(ln(x), ln(p.Int(10)))
	case name == "log":
		return p.Div(ln(x), ln(qualifier))
	case name == "root" && (qualifier == nil || qualifier.Is(2)):
		return p.Apply(symbolic.Sqrt, x)
	case name == "root":
		return p.Pow(x, p.Div(p.One, qualifier))
	}
	return nil
}
