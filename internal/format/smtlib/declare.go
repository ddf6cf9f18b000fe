package smtlib

import (
	"fmt"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// variable reads a sort, and the precision and the ranges that may follow it.
func (r *Reader) variable(name string) *meaning {
	sort := r.sort(nil)
	m := &meaning{term: smt.Var(name, basicSorts[sort])}
	if sort == "Binary" {
		m.restrict(smt.Ratio(0, 1), smt.Ratio(1, 1))
	}
	for sort != "Bool" && r.accept("[") {
		first := r.sorted(false)
		if r.accept(",") {
			m.restrict(first, r.sorted(false))
		}
		r.expect("]")
	}
	return m
}

func (m *meaning) restrict(lo, hi *smt.Term) {
	if m.lo != nil {
		lo = smt.Apply(smt.OpMax, m.lo, lo)
		hi = smt.Apply(smt.OpMin, m.hi, hi)
	}
	m.lo, m.hi = lo, hi
}

func (r *Reader) declare(withArguments bool) Command {
	name, universal := r.symbol(), false
	if (name.text == "forall" || name.text == "exists") && r.peek().kind == kindSymbol && withArguments {
		universal = name.text == "forall"
		name = r.symbol()
	}
	if withArguments {
		r.expect("(")
		if !r.accept(")") {
			fail(r.peek().at, "functions with arguments cannot be declared; use define-fun")
		}
	}
	m := r.variable(name.text)
	m.declared = true
	m.universal = universal
	if old := r.holder(name.text); old != nil {
		if !old.isDeclaredLike(m) {
			fail(name.at, fmt.Sprintf("%q is declared twice, differently", name.text))
		}
		return Command{Kind: Done}
	}
	r.bind(name.text, m)
	if m.lo == nil || universal {
		return Command{Kind: Done}
	}
	return Command{Kind: Assert, Term: smt.And(smt.Le(m.lo, m.term), smt.Le(m.term, m.hi))}
}

func (m *meaning) isDeclaredLike(other *meaning) bool {
	same := func(a, b *smt.Term) bool { return a == b || a != nil && b != nil && Format(a) == Format(b) }
	return m.declared && m.universal == other.universal && m.term.Sort() == other.term.Sort() &&
		same(m.lo, other.lo) && same(m.hi, other.hi)
}

// binders reads a list of sorted variables, and binds them.
func (r *Reader) binders() (bindings []smt.Binding) {
	r.expect("(")
	for !r.accept(")") {
		r.expect("(")
		name := r.symbol().text
		m := r.variable(name)
		r.expect(")")
		if outer := r.meanings[name]; outer != nil && outer.universal && m.lo == nil {
			m.lo, m.hi = outer.lo, outer.hi
		}
		r.bind(name, m)
		bindings = append(bindings, smt.Binding{Var: m.term, Lo: m.lo, Hi: m.hi})
	}
	return bindings
}

func (r *Reader) defineFunction(withParameters bool) {
	name, mark, m := r.symbol(), len(r.trail), &meaning{}
	if r.holder(name.text) != nil {
		fail(name.at, fmt.Sprintf("%q is defined twice", name.text))
	}
	var parameters []smt.Binding
	if withParameters {
		parameters = r.binders()
	}
	result := r.variable("")
	hasRange := result.lo != nil
	for _, p := range parameters {
		m.parameters = append(m.parameters, p.Var)
		hasRange = hasRange || p.Lo != nil
	}
	if hasRange {
		r.warn(r.file.Warning(name.at, fmt.Sprintf("%q is a macro, so the ranges in its head restrict nothing", name.text)))
	}
	r.binding = len(parameters)
	at := r.peek().at
	m.term = r.sorted(result.term.Sort() == smt.Bool)
	if !r.fits(m.term, result.term.Sort()) {
		fail(at, fmt.Sprintf("the value of %q must be of sort %s", name.text, result.term.Sort()))
	}
	if m.parameters != nil {
		terms.Walk(func(*smt.Term) { m.size++ }, m.term)
	}
	r.unbind(mark)
	r.bind(name.text, m)
}

// maxExpanded bounds the terms that defined functions may add to one command.
const maxExpanded = 300_000

func (r *Reader) call(name token, m *meaning, args []*smt.Term) *smt.Term {
	if len(args) != len(m.parameters) {
		fail(name.at, fmt.Sprintf("%q takes %d argument(s), but has %d", name.text, len(m.parameters), len(args)))
	}
	r.expanded += m.size
	if r.expanded > maxExpanded {
		fail(name.at, fmt.Sprintf("expanding %q passes the limit of %d terms for one command", name.text, maxExpanded))
	}
	values := map[*smt.Term]*smt.Term{}
	for i, p := range m.parameters {
		if !r.fits(args[i], p.Sort()) {
			fail(name.at, fmt.Sprintf("argument %d of %q must be of sort %s", i+1, name.text, p.Sort()))
		}
		values[p] = args[i]
	}
	return terms.Substitution(values)(m.term)
}
