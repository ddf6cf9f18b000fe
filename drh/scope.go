package drh

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

var functions = terms.Functions()

// A scope resolves names, and turns expressions into terms.
type scope struct {
	*texts
	variables []Variable
	index     map[string]int
	constants map[string]*smt.Term
	numbers   map[string]*smt.Term // by their text, so that equal ones are shared
	time      *Range

	renamed map[string]string // by the instance that is being read
	primed  *[]int            // collects primed variables; nil where they are illegal
}

func newScope(t *texts) *scope {
	return &scope{texts: t, index: map[string]int{}, constants: map[string]*smt.Term{}, numbers: map[string]*smt.Term{}}
}

func (s *scope) global(name string) string {
	if other, ok := s.renamed[name]; ok {
		return other
	}
	return name
}

// closed returns a term that must be a constant.
func (s *scope) closed(e *expression) *smt.Term {
	t := s.number(e)
	if vars := terms.Variables(t); len(vars) > 0 {
		fail(e.at, fmt.Sprintf("this must be a constant, but it depends on %q", vars[0].Name()))
	}
	if math.IsNaN(terms.Approximate(t)) {
		fail(e.at, "this constant is undefined")
	}
	return t
}

func sameValue(a, b *smt.Term) bool { return terms.Approximate(a) == terms.Approximate(b) }

func (s *scope) declare(d *declaration) {
	name, at := s.global(d.Name.Text), d.Name.Pos.Offset
	if !isLetter(name[0]) || isConnective(name) {
		fail(at, fmt.Sprintf("%q cannot be the name of a variable", name))
	}
	lo := s.closed(d.Lo)
	declared := Range{lo, lo}
	if d.Hi != nil {
		declared.Hi = s.closed(d.Hi)
		if terms.Approximate(declared.Lo) > terms.Approximate(declared.Hi) {
			fail(at, fmt.Sprintf("the range of %q is empty", name))
		}
	}
	if old := s.rangeOf(name); old != nil {
		if !sameValue(old.Lo, declared.Lo) || !sameValue(old.Hi, declared.Hi) {
			fail(at, fmt.Sprintf("%q is declared twice, with different ranges", name))
		}
		return
	}
	switch {
	case name == "time":
		s.time = &declared
	case d.Hi == nil:
		s.constants[name] = lo
	default:
		s.index[name] = len(s.variables)
		s.variables = append(s.variables, Variable{smt.Var(name, smt.Real), smt.Var(name+"'", smt.Real), declared})
	}
}

func (s *scope) rangeOf(name string) *Range {
	if i, ok := s.index[name]; ok {
		return &s.variables[i].Range
	} else if c := s.constants[name]; c != nil {
		return &Range{c, c}
	} else if name == "time" {
		return s.time
	}
	return nil
}

// variable returns the index of the variable with a global name.
func (s *scope) variable(name string, at place) int {
	i, ok := s.index[name]
	switch {
	case ok:
	case name == "time":
		fail(at, `"time" only bounds the duration of each flow; declare a clock variable with the rate 1`)
	case s.constants[name] != nil:
		fail(at, fmt.Sprintf("%q is a constant, so it cannot change", name))
	default:
		known := slices.AppendSeq(slices.Collect(maps.Keys(s.index)), maps.Keys(s.constants))
		fail(at, fmt.Sprintf("undeclared variable %q%s", name, source.Suggest(name, slices.Values(known))))
	}
	return i
}

func (s *scope) number(e *expression) *smt.Term {
	if e.form == formLogic {
		fail(e.at, "expected a number here, but this is a formula")
	}
	return s.term(e)
}

func (s *scope) formula(e *expression) *smt.Term {
	if e.form != formLogic {
		s.term(e) // a misspelt name is the likelier fault
		fail(e.at, "expected a formula here, such as (x > 0), but this is a number")
	}
	return s.term(e)
}

func (s *scope) term(e *expression) *smt.Term {
	op := smt.Op(e.text)
	switch e.form {
	case formNumber:
		if s.numbers[e.text] == nil {
			value, err := source.Number(e.text)
			if err != nil {
				fail(e.at, err.Error())
			}
			s.numbers[e.text] = smt.Const(value)
		}
		return s.numbers[e.text]
	case formName:
		if c := s.constants[s.global(e.text)]; c != nil {
			return c
		}
		return s.variables[s.variable(s.global(e.text), e.at)].Now
	case formPrimed:
		i := s.variable(s.global(e.text), e.at)
		if s.primed == nil {
			fail(e.at, fmt.Sprintf("%s' is the value after a jump, so it belongs only in a reset", e.text))
		}
		*s.primed = append(*s.primed, i)
		return s.variables[i].Next
	case formCall:
		if op = functions[e.text]; op == "" {
			fail(e.at, fmt.Sprintf("unknown function %q%s", e.text, source.Suggest(e.text, maps.Keys(functions))))
		}
	}
	operand, args := s.number, make([]*smt.Term, len(e.args))
	if isConnective(e.text) {
		operand = s.formula
	}
	for i, a := range e.args {
		args[i] = operand(a)
	}
	t := smt.Apply(op, args...)
	if t.Err() != nil {
		fail(e.at, t.Err().Error())
	}
	return t
}
