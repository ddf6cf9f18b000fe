package drh

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A symbol is what a global name stands for.
type symbol struct {
	*declaration
	id      string
	renamed map[string]string // by the instance that declares it
	index   int               // among the variables, or the inputs
	varied  bool              // a constant or a macro that the options have made a variable

	term      *smt.Term // nil until a definition is resolved
	uses      uses
	resolving bool
}

func (y *symbol) isDefinition() bool { return y.kind == declaresConstant || y.kind == declaresQuantity }

// uses has one symbol of each kind that keeps a term from being a constant. Carrying it along saves a walk through
// the shared terms at each use.
type uses struct {
	variable, varied, input *symbol
	inputAt                 place
}

func (u uses) changing() *symbol { return cmp.Or(u.variable, u.input) }

func (u uses) isConstant() bool { return u.changing() == nil && u.varied == nil }

// A context is what a name means beside the globals.
type context struct {
	renamed   map[string]string    // by the instance that is being read
	arguments map[string]*smt.Term // of the function that is being called
	sets      *[]int               // collects primed variables; nil where they are illegal
}

// A scope resolves names, and turns expressions into terms.
type scope struct {
	*texts
	context
	symbols  map[string]*symbol
	ordered  []*symbol // all declarations, repeated ones too
	doubtful map[string]bool
	literals map[string]*smt.Term // by their text, so that equal ones are shared

	macroSides map[*smt.Term]string // the sides of comparisons that are one macro, with its name

	variables []Variable
	inputs    []Input
	neurals   neurals
	time      *symbol

	mayAddClock bool
	clock       *symbol // nil unless the model uses it

	uses           uses
	depth, inlined int
}

func (s *scope) global(name string) string {
	if other, ok := s.renamed[name]; ok {
		return other
	}
	return name
}

func (s *scope) lookUp(name string) *symbol { return s.symbols[s.global(name)] }

// declare enters a name. Its range or value is read later, when all names are known.
func (s *scope) declare(d *declaration) *symbol {
	y := &symbol{declaration: d, id: s.global(d.name.text), renamed: s.renamed}
	s.ordered = append(s.ordered, y)
	switch {
	case y.isTime():
		s.time = cmp.Or(s.time, y)
		return y
	case s.symbols[y.id] != nil:
		return y
	case d.kind == declaresVariable:
		s.addVariable(y)
	case d.kind == declaresInput:
		y.index = len(s.inputs)
		s.inputs = append(s.inputs, Input{Caption: d.Caption})
	case d.kind == declaresFunction && !d.name.quoted && primitives[y.id] != "":
		s.report(d.name.at, "the function %q is built in; choose another name", y.id)
	}
	s.symbols[y.id] = y
	return y
}

func (y *symbol) isTime() bool { return y.id == "time" && !y.name.quoted }

func (s *scope) addVariable(y *symbol) {
	y.index = len(s.variables)
	y.term = smt.Var(y.id, smt.Real)
	y.uses = uses{variable: y}
	if y.varied {
		y.uses = uses{varied: y}
	}
	s.variables = append(s.variables, Variable{Now: y.term, Next: smt.Var(y.id+"'", smt.Real), Caption: y.Caption})
}

// clockName is the time since the start, in a model that gives the name no other meaning.
const clockName = "t"

func (s *scope) addClock(at place) *symbol {
	s.clock = &symbol{declaration: &declaration{name: name{text: clockName, at: at}}, id: clockName}
	s.addVariable(s.clock)
	s.variables[s.clock.index].Range.Lo = zero
	s.symbols[clockName] = s.clock
	return s.clock
}

// track returns what the terms that work reads depend on.
func (s *scope) track(work func()) uses {
	outer := s.uses
	s.uses = uses{}
	work()
	inner := s.uses
	s.uses = outer
	return inner
}

// within does work on the expressions of a declaration.
func (s *scope) within(y *symbol, work func()) {
	outer := s.context
	s.context = context{renamed: y.renamed}
	work()
	s.context = outer
}

// value returns the term for a use of a name.
func (s *scope) value(y *symbol, at place) *smt.Term {
	switch {
	case y.kind == declaresFunction || y.kind == declaresNeural:
		return s.faultyTerm(at, "%q is a function, so it needs arguments", y.id)
	case y.resolving:
		return s.faultyTerm(at, "%q is defined in terms of itself", y.id)
	case y.term == nil && y.kind == declaresInput:
		s.resolveInput(y)
	case y.term == nil:
		s.resolve(y)
	}
	s.uses.variable = cmp.Or(s.uses.variable, y.uses.variable)
	s.uses.varied = cmp.Or(s.uses.varied, y.uses.varied)
	if s.uses.input == nil && y.uses.input != nil {
		s.uses.input, s.uses.inputAt = y.uses.input, at
	}
	return y.term
}

// resolve gives a definition its term.
func (s *scope) resolve(y *symbol) {
	y.resolving = true
	y.term, y.uses = s.defined(y)
	y.resolving = false
	if y.kind == declaresConstant && y.uses.changing() != nil {
		y.term = s.faultyTerm(y.value.at, "this must be a constant, but it depends on %q; a quantity is defined as %s = …;",
			y.uses.changing().id, y.id)
	}
}

func (s *scope) defined(y *symbol) (t *smt.Term, u uses) {
	read := s.term
	if y.kind == declaresConstant {
		read = s.number
	}
	s.within(y, func() { u = s.track(func() { t = read(y.value) }) })
	return t, u
}

// variable returns the symbol of a name that a rate or a reset changes, or nil after reporting why it has none.
func (s *scope) variable(n name) *symbol {
	y := s.lookUp(n.text)
	switch {
	case y == nil && n.text == clockName, y != nil && y == s.clock:
		s.report(n.at, `%q is the time since the start; to change it, give it a rate and a start of its own`, n.text)
	case y == nil:
		s.undeclared(s.global(n.text), n.at)
	case y.kind == declaresVariable:
		return y
	case y.kind == declaresInput:
		s.report(n.at, "%q is an input, so the model cannot change it", y.id)
	case y.kind == declaresQuantity:
		s.report(n.at, "%[1]q is defined by %[1]s = …, so it cannot change; a start is written %[1]s(0) = …;", y.id)
	default:
		s.report(n.at, "%q is a constant, so it cannot change", y.id)
	}
	return nil
}

func (s *scope) undeclared(id string, at place) {
	if s.doubtful[id] {
		return
	}
	s.doubtful[id] = true
	switch id {
	case "time":
		hint := "write t for the time since the start"
		if s.symbols[clockName] != s.clock {
			hint = "declare a clock variable with the rate 1"
		}
		s.report(at, `"time" only bounds the duration of each flow; %s`, hint)
	case "inf":
		s.report(at, `"inf" can only be the open end of a range, as in [0, inf] or [-inf, 0]`)
	case "e":
		s.report(at, `undeclared variable "e"; the exponential is exp(x)`)
	default:
		s.report(at, "undeclared variable %q%s", id, s.hint(id))
	}
}

// hint gives the name of what has this title, or else the nearest name.
func (s *scope) hint(wrong string, more ...string) string {
	for _, y := range s.ordered {
		if y.Title != "" && strings.EqualFold(y.Title, wrong) {
			return fmt.Sprintf("; that is the display name of %q, so write %s", y.id, Quote(y.id))
		}
	}
	for _, y := range s.ordered {
		if strings.HasSuffix(y.id, "."+wrong) {
			return fmt.Sprintf("; did you mean %q?", y.id)
		}
	}
	return source.Suggest(wrong, slices.Values(slices.AppendSeq(more, maps.Keys(s.symbols))))
}

// resolveAll reads the range or the value of every declaration, used or not.
func (s *scope) resolveAll() {
	var constants []*symbol
	for _, y := range s.ordered {
		first := s.symbols[y.id]
		if y.isTime() {
			first = s.time
		}
		switch {
		case y != first:
			s.compare(first, y)
		case y.isTime(), y.varied:
		case y.kind == declaresVariable:
			declared := s.rangeOf(y)
			s.variables[y.index].Range = declared
		case y.kind == declaresInput:
			s.track(func() { s.value(y, y.name.at) })
		case y.kind == declaresNeural:
			s.loadNeural(y)
		case y.isDefinition():
			s.track(func() { s.value(y, y.name.at) })
			if y.uses.isConstant() && y.term != unknown && y.term.Sort() != smt.Bool {
				constants = append(constants, y)
			}
		}
	}
	s.checkDefined(constants)
}

// checkDefined finds the first constant that has no value. Constants share their terms, so it bisects on sums.
func (s *scope) checkDefined(constants []*symbol) {
	undefined := func(count int) bool {
		summands := []*smt.Term{zero}
		for _, y := range constants[:count] {
			summands = append(summands, smt.Apply(smt.OpAtan, y.term)) // bounded, so no sum of infinities
		}
		sum := smt.Add(summands...)
		return sum.Err() == nil && math.IsNaN(terms.Approximate(sum))
	}
	constants = slices.DeleteFunc(constants, func(y *symbol) bool { return y.term.Op() == smt.OpConst })
	if !undefined(len(constants)) {
		return
	}
	y := constants[sort.Search(len(constants), func(i int) bool { return undefined(i + 1) })]
	if y.kind == declaresConstant {
		s.report(y.value.at, "this constant is undefined")
	} else {
		s.warn(y.name.at, "the constant %q is undefined, so no comparison or flow that needs it holds", y.id)
	}
}

// rangeOf reads a declared range. That of a constant is one point.
func (s *scope) rangeOf(y *symbol) (r Range) {
	s.within(y, func() {
		if y.isDefinition() {
			r.Lo = s.closed(y.value)
			r.Hi = r.Lo
		} else if y.lo != nil {
			r = s.ends(y.lo, y.hi, s.closed)
		}
	})
	if r.Lo == unknown || r.Hi == unknown {
		return Range{}
	}
	if lo, hi := r.Bounds(); lo > hi {
		s.report(y.name.at, "the range of %q is empty", y.id)
	}
	return r
}

func (s *scope) resolveInput(y *symbol) {
	known := len(s.faults)
	y.resolving = true
	r := s.rangeOf(y)
	y.resolving = false
	y.uses = uses{input: y}
	y.term = unknown
	if r.Lo != nil && r.Hi != nil {
		y.term = smt.Input(y.id, r.Lo, r.Hi)
	} else if len(s.faults) == known {
		s.report(y.name.at, "the range of the input %q must be bounded", y.id)
	}
	s.inputs[y.index].Var = y.term
	s.inputs[y.index].Range = r
}

// compare accepts a second declaration that says what the first does, as instances of one component give.
func (s *scope) compare(first, second *symbol) {
	isPlain := func(y *symbol) bool { return y.kind == declaresVariable || y.kind == declaresConstant }
	switch {
	case first.varied && second.isDefinition():
	case first.isDefinition() && second.isDefinition():
		a, usesOfA := s.defined(first)
		b, usesOfB := s.defined(second)
		sameValue := usesOfA.isConstant() && usesOfB.isConstant() && terms.Approximate(a) == terms.Approximate(b)
		if !sameValue && !sameTerm(a, b) {
			s.report(second.name.at, "%q is declared twice, with different values", second.id)
		}
	case isPlain(first) && isPlain(second), first.kind == declaresInput && second.kind == declaresInput:
		lo, hi := s.rangeOf(first).Bounds()
		otherLo, otherHi := s.rangeOf(second).Bounds()
		if lo != otherLo || hi != otherHi {
			s.report(second.name.at, "%q is declared twice, with different ranges", second.id)
		}
	case first.declaration == second.declaration && (first.kind == declaresNeural || usesNoRenaming(first, second)):
	case first.kind == declaresVariable && second.kind == declaresQuantity:
		s.report(second.name.at, "%[1]q is declared twice; a start is written %[1]s(0) = …, and a rate %[1]s' = …", second.id)
	default:
		s.report(second.name.at, "%q is declared twice", second.id)
	}
}

// usesNoRenaming says whether a function's body means the same in two instances.
func usesNoRenaming(a, b *symbol) bool {
	same := true
	a.value.walk(func(e *expression) { same = same && a.renamed[e.text] == b.renamed[e.text] })
	return same
}

func sameTerm(a, b *smt.Term) bool {
	agreed := map[[2]*smt.Term]bool{}
	var same func(a, b *smt.Term) bool
	same = func(a, b *smt.Term) bool {
		pair := [2]*smt.Term{a, b}
		switch {
		case a == b || agreed[pair]:
			return true
		case a.Op() != b.Op() || a.Op() == smt.OpVar:
			return false
		case a.Op() == smt.OpConst:
			return a.Value().Cmp(b.Value()) == 0
		}
		agreed[pair] = slices.EqualFunc(a.Args(), b.Args(), same)
		return agreed[pair]
	}
	return same(a, b)
}
