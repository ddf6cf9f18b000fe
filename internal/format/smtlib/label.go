package smtlib

import (
	"slices"
	"strings"

	"github.com/dreach-go/dreach/smt"
)

// A label is a name that :named has given in the present command. It outlasts the let or the
// quantifier that it stands in, so it is bound only when the command ends.
type label struct {
	name    string
	meaning *meaning
}

// annotated reads what follows "(!". Only :named has a meaning; other attributes are hints.
func (r *Reader) annotated() *smt.Term {
	t := r.term()
	for !r.peek().is(")") {
		key := r.symbol()
		if key.text == ":named" {
			r.label(r.symbol().text, t)
		}
		for next := r.peek(); !next.is(")") && !isKeyword(next); next = r.peek() {
			r.skip()
		}
	}
	return t
}

func isKeyword(t token) bool { return t.kind == kindSymbol && strings.HasPrefix(t.text, ":") }

// label never takes a name from anything else, since scripts that name an assertion like a
// variable, or two alike, are read as long as they do not use such a name in a term.
func (r *Reader) label(name string, t *smt.Term) {
	m := &meaning{term: t, labelled: true}
	if r.binding > 0 {
		m.unusable = "is named inside a quantifier or a function, and so has no value of its own"
	}
	r.labels = append(r.labels, label{name, m})
}

func (r *Reader) bindLabels() {
	for _, l := range r.labels {
		if old := r.meanings[l.name]; old != nil && old.labelled && !old.stale {
			l.meaning.unusable = "names two terms"
		}
		if r.holder(l.name) == nil && l.name != "true" && l.name != "false" {
			r.bind(l.name, l.meaning)
		}
	}
}

// lookUp returns the meaning of a name in a term, or nil.
func (r *Reader) lookUp(name string) *meaning {
	m := r.meanings[name]
	if m != nil && !m.stale || name == "true" || name == "false" {
		return m
	}
	if i := slices.IndexFunc(r.labels, func(l label) bool { return l.name == name }); i >= 0 {
		return r.labels[i].meaning
	}
	return m
}

// nameOf returns the name of a whole assertion. That of a part of it does not count.
func (r *Reader) nameOf(assertion *smt.Term) string {
	for _, l := range slices.Backward(r.labels) {
		if l.meaning.term == assertion {
			return l.name
		}
	}
	return ""
}

// namedFormulas returns what get-assignment asks about.
func (r *Reader) namedFormulas() (formulas []*smt.Term, names []string) {
	for _, e := range r.visible() {
		if m := e.meaning; m.labelled && !m.stale && m.unusable == "" && m.term.Sort() == smt.Bool {
			formulas = append(formulas, m.term)
			names = append(names, Symbol(e.name))
		}
	}
	return formulas, names
}
