package drh

import (
	"math"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// unknown stands for a term whose fault has been reported. It passes for any sort, so that one fault gives one message.
var unknown = smt.Var("?", smt.Real)

func (s *scope) faultyTerm(at place, format string, args ...any) *smt.Term {
	s.report(at, format, args...)
	return unknown
}

func (s *scope) checked(t *smt.Term, at place) *smt.Term {
	for _, a := range t.Args() {
		if a == unknown && t.Sort() != smt.Bool {
			return unknown
		}
	}
	if t.Err() != nil {
		return s.faultyTerm(at, "%v", t.Err())
	}
	return t
}

func (s *scope) number(e *expression) *smt.Term {
	t := s.term(e)
	if t.Sort() == smt.Bool {
		return s.faultyTerm(e.at, "expected a number here, but this is a formula")
	}
	return t
}

func (s *scope) numbers(list []*expression) []*smt.Term {
	args := make([]*smt.Term, len(list))
	for i, e := range list {
		args[i] = s.number(e)
	}
	return args
}

func (s *scope) formula(e *expression) *smt.Term {
	t := s.term(e)
	if t.Sort() == smt.Bool {
		return t
	}
	if t != unknown {
		s.report(e.at, "expected a formula here, such as (x > 0), but this is a number")
	}
	return smt.And()
}

// stateFormula reads a formula that must not use inputs: any but a condition in a rate.
func (s *scope) stateFormula(e *expression) *smt.Term {
	var t *smt.Term
	s.refuseInputs(s.track(func() { t = s.formula(e) }))
	return t
}

func (s *scope) refuseInputs(u uses) {
	if u.input != nil {
		s.report(u.inputAt, "only rates may use the input %q, which has no value at an instant", u.input.id)
	}
}

// closed returns a term that must be a constant.
func (s *scope) closed(e *expression) *smt.Term {
	var t *smt.Term
	u := s.track(func() { t = s.number(e) })
	switch {
	case t == unknown:
	case u.changing() != nil:
		return s.faultyTerm(e.at, "this must be a constant, but it depends on %q", u.changing().id)
	case u.varied != nil:
		return s.faultyTerm(e.at, "this must be a constant, so %q cannot vary; write a number here that covers all its values",
			u.varied.id)
	case math.IsNaN(terms.Approximate(t)):
		return s.faultyTerm(e.at, "this constant is undefined")
	}
	return t
}

// infinity returns 1 for "inf", -1 for "-inf", and 0 for anything else.
func (s *scope) infinity(e *expression) int {
	switch {
	case e.form == formName && e.text == "inf" && !e.quoted && s.lookUp("inf") == nil:
		return 1
	case e.form != formArithmetic || len(e.args) > 1:
		return 0
	case e.text == "-":
		return -s.infinity(e.args[0])
	}
	return s.infinity(e.args[0])
}

// ends reads the two ends of a range. An infinite one is nil.
func (s *scope) ends(lo, hi *expression, read func(*expression) *smt.Term) (r Range) {
	if s.infinity(lo) >= 0 {
		r.Lo = read(lo)
	}
	if s.infinity(hi) <= 0 {
		r.Hi = read(hi)
	}
	return r
}

// maxDepth bounds the recursion through expressions and the definitions that they use.
const maxDepth = 2 * maxChain

func (s *scope) term(e *expression) *smt.Term {
	s.depth++
	if s.depth > maxDepth {
		fail(e.at, "the definitions here nest deeper than the limit of %d levels", maxDepth)
	}
	if s.arguments != nil {
		s.inlined++
	}
	if s.inlined > maxInlined {
		fail(e.at, "the calls of functions pass the limit of %d operations", maxInlined)
	}
	t := s.termOfForm(e)
	s.depth--
	return t
}

func (s *scope) termOfForm(e *expression) *smt.Term {
	switch e.form {
	case formNumber:
		return s.literal(e)
	case formName:
		return s.named(e)
	case formPrimed:
		return s.primed(e)
	case formCall:
		return s.call(e)
	case formOutput:
		return s.output(e)
	case formChoice:
		return s.choice(e)
	case formMembership:
		x := s.side(e, 0)
		return s.ends(e.args[1], e.args[2], s.number).Contains(x)
	case formConnective:
		args := make([]*smt.Term, len(e.args))
		for i, a := range e.args {
			args[i] = s.formula(a)
		}
		return s.checked(smt.Apply(smt.Op(e.text), args...), e.at)
	case formComparison:
		sides := []*smt.Term{s.side(e, 0), s.side(e, 1)}
		return s.checked(smt.Apply(smt.Op(e.text), sides...), e.at)
	default:
		return s.checked(smt.Apply(smt.Op(e.text), s.numbers(e.args)...), e.at)
	}
}

func (s *scope) literal(e *expression) *smt.Term {
	if s.literals[e.text] == nil {
		value, err := source.Number(e.text)
		if err != nil {
			return s.faultyTerm(e.at, "%v", err)
		}
		s.literals[e.text] = smt.Const(value)
	}
	return s.literals[e.text]
}

func (s *scope) choice(e *expression) *smt.Term {
	condition := s.formula(e.args[0])
	yes := s.term(e.args[1])
	switch {
	case yes == unknown:
		s.term(e.args[2])
		return unknown
	case yes.Sort() == smt.Bool:
		return s.checked(smt.Apply(smt.OpIte, condition, yes, s.formula(e.args[2])), e.at)
	}
	return s.checked(smt.Apply(smt.OpIte, condition, yes, s.number(e.args[2])), e.at)
}

func (s *scope) named(e *expression) *smt.Term {
	if argument := s.arguments[e.text]; argument != nil {
		return argument
	}
	symbol := s.lookUp(e.text)
	switch {
	case symbol != nil:
		return s.value(symbol, e.at)
	case e.quoted:
	case e.text == "pi" || e.text == "π":
		return pi
	case e.text == clockName && s.mayAddClock:
		return s.value(s.addClock(e.at), e.at)
	}
	s.undeclared(s.global(e.text), e.at)
	return unknown
}

func (s *scope) primed(e *expression) *smt.Term {
	symbol := s.variable(name{text: e.text, at: e.at})
	if symbol == nil {
		return unknown
	}
	if s.sets == nil {
		return s.faultyTerm(e.at, "%s' is the value after a jump, so it belongs only in a reset", e.text)
	}
	*s.sets = append(*s.sets, symbol.index)
	return s.variables[symbol.index].Next
}
