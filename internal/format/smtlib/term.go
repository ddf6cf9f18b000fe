package smtlib

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

var operators = func() map[string]smt.Op {
	all := terms.Functions()
	for _, op := range []smt.Op{
		smt.OpAdd, smt.OpSub, smt.OpMul, smt.OpDiv, smt.OpPow, smt.OpMatan, smt.OpFloor,
		smt.OpNot, smt.OpAnd, smt.OpOr, smt.OpIte,
	} {
		all[string(op)] = op
	}
	all["~"] = smt.OpSub
	all["pow"] = smt.OpPow
	all["marctan"] = smt.OpMatan
	return all
}()

// sorted reads a formula, or else a number.
func (r *Reader) sorted(formula bool) *smt.Term {
	at, t := r.peek().at, r.term()
	if formula && t.Sort() != smt.Bool {
		fail(at, "expected a formula here, but this is a number")
	} else if !formula && t.Sort() == smt.Bool {
		fail(at, "expected a number here, but this is a formula")
	}
	return t
}

func (r *Reader) term() *smt.Term { return r.termFrom(r.next()) }

// termFrom reads the rest of a term whose first token is t.
func (r *Reader) termFrom(t token) *smt.Term {
	if !t.is("(") {
		return r.leaf(t)
	}
	var result *smt.Term
	switch head := r.next(); {
	case head.kind == kindSymbol:
		result = r.compound(head)
	case head.is("(") && r.peek().kind == kindSymbol && r.peek().text == "_" && r.meanings["_"] == nil:
		r.next()
		result = r.indexed()
	default:
		result = r.termFrom(head) // spare brackets
	}
	if result.Err() != nil {
		fail(t.at, result.Err().Error())
	}
	r.expect(")")
	return result
}

// indexed reads the rest of a term that starts with "((_".
func (r *Reader) indexed() *smt.Term {
	if name := r.peek(); name.text == "divisible" && r.holder(name.text) == nil {
		return r.divisible(r.next())
	}
	return r.output()
}

func (r *Reader) leaf(t token) *smt.Term {
	if t.kind == kindNumber {
		value, err := source.Number(t.text)
		if err != nil {
			fail(t.at, err.Error())
		}
		return smt.Const(value)
	}
	switch m := r.lookUp(t.text); {
	case t.kind != kindSymbol:
		unexpected(t, "a term")
	case m != nil && m.network != nil:
		failBareNetwork(t)
	case m != nil && m.unusable != "":
		fail(t.at, fmt.Sprintf("%q %s", t.text, m.unusable))
	case m != nil && m.universal:
		fail(t.at, fmt.Sprintf("%q is declared with forall, but no forall binds it here", t.text))
	case m != nil && m.parameters != nil:
		return r.call(t, m, nil)
	case m != nil:
		return m.term
	case t.text == "true" || t.text == "false":
		return smt.Apply(smt.Op(t.text))
	}
	fail(t.at, fmt.Sprintf("undeclared variable %q%s", t.text, source.Suggest(t.text, maps.Keys(r.meanings))))
	return nil
}

func (r *Reader) compound(head token) *smt.Term {
	m := r.meanings[head.text]
	if m != nil && m.parameters != nil {
		return r.call(head, m, r.operands())
	}
	if r.peek().is(")") && (m != nil || head.text == "true" || head.text == "false") {
		return r.leaf(head)
	}
	switch head.text {
	case "let":
		return r.let()
	case "forall", "exists":
		return r.quantified(head)
	case "!":
		return r.annotated()
	case "div", "mod":
		return r.divide(head)
	case "to_real":
		return smt.Add(r.operand(head))
	case "is_int":
		x := r.operand(head)
		return smt.Eq(x, smt.Apply(smt.OpFloor, x))
	case "forall_t":
		return r.forallT(head)
	case "=", "<", "<=", ">", ">=", "distinct":
		if head.text == "=" && r.peek().is("[") {
			return r.integral()
		}
		return compare(head, r.operands())
	case "=>", "xor":
		return connect(head, r.operands())
	case "safesqrt":
		return smt.Apply(smt.OpSqrt, smt.Apply(smt.OpMax, r.operand(head), smt.Ratio(0, 1)))
	case "pintegral", "connect":
		fail(head.at, head.text+" belongs to dReal2 and is not supported; use integral")
	case "integral":
		fail(head.at, "an integral must stand in an atom of the form (= [end…] (integral 0 T [start…] flow_N))")
	}
	op := operators[head.text]
	if op == "" && m != nil && m.network != nil {
		failBareNetwork(head)
	}
	if op == "" {
		known := slices.AppendSeq(slices.Collect(maps.Keys(operators)), maps.Keys(r.meanings))
		known = slices.DeleteFunc(known, func(name string) bool { return name == head.text })
		fail(head.at, fmt.Sprintf("unknown function %q%s", head.text, source.Suggest(head.text, slices.Values(known))))
	}
	return smt.Apply(op, r.operands()...)
}

func (r *Reader) quantified(head token) *smt.Term {
	mark := len(r.trail)
	r.binding++
	bindings, body := r.binders(), r.sorted(true)
	r.binding--
	r.unbind(mark)
	if head.text == "exists" {
		return smt.Not(smt.Forall(bindings, smt.Not(body)))
	}
	return smt.Forall(bindings, body)
}

// operand reads the only operand of a function.
func (r *Reader) operand(head token) *smt.Term {
	args := r.operands()
	needExactly(1, head, args)
	return args[0]
}

func (r *Reader) operands() (args []*smt.Term) {
	for !r.peek().is(")") {
		if len(args) > 0 && r.accept("[") { // a precision, which δ replaces
			r.sorted(false)
			r.expect("]")
		} else {
			args = append(args, r.term())
		}
	}
	return args
}

func (r *Reader) let() *smt.Term {
	var names []string
	var values []*smt.Term
	r.expect("(")
	for !r.accept(")") {
		r.expect("(")
		names = append(names, r.symbol().text)
		values = append(values, r.term())
		r.expect(")")
	}
	defer r.unbind(len(r.trail))
	for i, name := range names {
		r.bind(name, &meaning{term: values[i]})
	}
	return r.term()
}

func needTwo(head token, args []*smt.Term) {
	if len(args) < 2 {
		fail(head.at, fmt.Sprintf("%s needs 2 operands, but has %d", head.text, len(args)))
	}
}

func needExactly(count int, head token, args []*smt.Term) {
	if len(args) != count {
		fail(head.at, fmt.Sprintf("%s takes %d operand(s), but has %d", head.text, count, len(args)))
	}
}

// maxDistinct bounds the operands of distinct, whose meaning is quadratic in size.
const maxDistinct = 501

func compare(head token, args []*smt.Term) *smt.Term {
	needTwo(head, args)
	var parts []*smt.Term
	for i := 1; i < len(args); i++ {
		if head.text != "distinct" {
			parts = append(parts, smt.Apply(smt.Op(head.text), args[i-1], args[i]))
			continue
		}
		if i >= maxDistinct {
			fail(head.at, fmt.Sprintf("distinct has more than the limit of %d operands", maxDistinct))
		}
		for _, earlier := range args[:i] {
			parts = append(parts, smt.Not(smt.Eq(earlier, args[i])))
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return smt.And(parts...)
}

func connect(head token, args []*smt.Term) *smt.Term {
	if head.text == "=>" {
		needTwo(head, args)
		for i := range len(args) - 1 {
			args[i] = smt.Not(args[i])
		}
		return smt.Or(args...)
	}
	odd := smt.Apply(smt.OpFalse)
	for _, a := range args {
		odd = smt.Not(smt.Eq(odd, a))
	}
	return odd
}
