package smtlib

import (
	"fmt"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A meaning is what a name stands for.
type meaning struct {
	term       *smt.Term    // a variable, or the body of a definition
	parameters []*smt.Term  // of a defined function
	size       int          // of its body
	network    *smt.Network // then the meaning has no term
	declared   bool
	universal  bool      // it only lends its range to a forall
	lo, hi     *smt.Term // the declared range, if any
}

// names is a symbol table with nested scopes.
type names struct {
	meanings map[string]*meaning
	trail    []shadowed
	marks    []int  // the length of the trail at each push
	lastName string // given by the latest :named
}

type shadowed struct {
	name string
	old  *meaning
}

func newNames() names { return names{meanings: map[string]*meaning{}} }

func (n *names) bind(name string, m *meaning) {
	n.trail = append(n.trail, shadowed{name, n.meanings[name]})
	n.meanings[name] = m
}

func (n *names) unbind(mark int) {
	for len(n.trail) > mark {
		last := n.trail[len(n.trail)-1]
		if n.trail, n.meanings[last.name] = n.trail[:len(n.trail)-1], last.old; last.old == nil {
			delete(n.meanings, last.name)
		}
	}
}

func (n *names) push() { n.marks = append(n.marks, len(n.trail)) }

func (n *names) pop() {
	n.unbind(n.marks[len(n.marks)-1])
	n.marks = n.marks[:len(n.marks)-1]
}

// Declared returns the constants in scope that a model gives values to.
func (r *Reader) Declared() []*smt.Term {
	var vars []*smt.Term
	for _, entry := range r.trail {
		if m := r.meanings[entry.name]; m.declared && !m.universal {
			vars = append(vars, m.term)
		}
	}
	return vars
}

// variable reads a sort, and the precision and the range that may follow it.
func (r *Reader) variable(name string) *meaning {
	m, sort := &meaning{}, r.symbol()
	switch sort.text {
	case "Real":
		m.term = smt.Var(name, smt.Real)
	case "Int":
		m.term = smt.Var(name, smt.Int)
	case "Bool":
		m.term = smt.Var(name, smt.Bool)
	case "Binary":
		m.term, m.lo, m.hi = smt.Var(name, smt.Int), smt.Ratio(0, 1), smt.Ratio(1, 1)
	default:
		unexpected(sort, "Real, Int, Bool or Binary")
	}
	for sort.text != "Bool" && r.accept("[") {
		if first := r.sorted(false); r.accept(",") {
			m.lo, m.hi = first, r.sorted(false)
		}
		r.expect("]")
	}
	return m
}

func (r *Reader) declare(withArguments bool) Command {
	name, universal := r.symbol(), false
	if (name.text == "forall" || name.text == "exists") && r.peek().kind == kindSymbol && withArguments {
		name, universal = r.symbol(), name.text == "forall"
	}
	if withArguments {
		if r.expect("("); !r.accept(")") {
			fail(r.peek().at, "functions with arguments cannot be declared; use define-fun")
		}
	}
	m := r.variable(name.text)
	m.declared, m.universal = true, universal
	if old := r.meanings[name.text]; old != nil {
		if !old.declared || old.universal != universal || old.term.Sort() != m.term.Sort() || !sameBound(old.lo, m.lo) || !sameBound(old.hi, m.hi) {
			fail(name.at, fmt.Sprintf("%q is declared twice, differently", name.text))
		}
		return Command{}
	}
	r.bind(name.text, m)
	if m.lo == nil || universal {
		return Command{}
	}
	return Command{Kind: Assert, Term: smt.And(smt.Le(m.lo, m.term), smt.Le(m.term, m.hi))}
}

func sameBound(a, b *smt.Term) bool {
	return a == b || a != nil && b != nil && Format(a) == Format(b)
}

// binders reads a list of sorted variables, and binds them.
func (r *Reader) binders() (bindings []smt.Binding) {
	for r.expect("("); !r.accept(")"); r.expect(")") {
		r.expect("(")
		name := r.symbol().text
		m := r.variable(name)
		if outer := r.meanings[name]; outer != nil && outer.universal && m.lo == nil {
			m.lo, m.hi = outer.lo, outer.hi
		}
		r.bind(name, m)
		bindings = append(bindings, smt.Binding{Var: m.term, Lo: m.lo, Hi: m.hi})
	}
	return bindings
}

func (r *Reader) defineFunction() {
	name, mark, m := r.symbol(), len(r.trail), &meaning{}
	if r.meanings[name.text] != nil {
		fail(name.at, fmt.Sprintf("%q is defined twice", name.text))
	}
	for _, b := range r.binders() {
		m.parameters = append(m.parameters, b.Var)
	}
	m.term = r.sorted(r.variable("").term.Sort() == smt.Bool)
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
	if r.expanded += m.size; r.expanded > maxExpanded {
		fail(name.at, fmt.Sprintf("expanding %q passes the limit of %d terms for one command", name.text, maxExpanded))
	}
	values := map[*smt.Term]*smt.Term{}
	for i, p := range m.parameters {
		if values[p] = args[i]; (p.Sort() == smt.Bool) != (args[i].Sort() == smt.Bool) {
			fail(name.at, fmt.Sprintf("argument %d of %q must be of sort %s", i+1, name.text, p.Sort()))
		}
	}
	return terms.Substitution(values)(m.term)
}
