package smtlib

import (
	"slices"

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

	labelled bool   // :named has given it
	unusable string // why it cannot stand in a term, if so
	stale    bool   // it is from before a reset-assertions
}

// names is a symbol table with nested scopes.
type names struct {
	meanings map[string]*meaning
	trail    []entry
	marks    []int // the length of the trail at each push

	sorts  []sortDefinition
	wholes map[*smt.Term]bool // the results of isWhole
}

type entry struct {
	name           string
	meaning, hides *meaning
}

func newNames() names { return names{meanings: map[string]*meaning{}, wholes: map[*smt.Term]bool{}} }

func (n *names) bind(name string, m *meaning) {
	n.trail = append(n.trail, entry{name, m, n.meanings[name]})
	n.meanings[name] = m
}

func (n *names) unbind(mark int) {
	for _, e := range slices.Backward(n.trail[mark:]) {
		if e.hides == nil {
			delete(n.meanings, e.name)
		} else {
			n.meanings[e.name] = e.hides
		}
	}
	n.trail = n.trail[:mark]
}

// holder returns the meaning that keeps a name from being given anew, or nil.
func (n *names) holder(name string) *meaning {
	if m := n.meanings[name]; m != nil && !m.stale && !m.labelled {
		return m
	}
	return nil
}

func (n *names) push() { n.marks = append(n.marks, len(n.trail)) }

func (n *names) pop() {
	n.unbind(n.marks[len(n.marks)-1])
	n.marks = n.marks[:len(n.marks)-1]
	n.sorts = slices.DeleteFunc(n.sorts, func(d sortDefinition) bool { return d.level > len(n.marks) })
}

// resetAssertions frees all names, as the standard says. Many drivers go on using those of the
// first level, so these keep their meanings until they are given anew. That is not so if one has a
// range, which would be lost with the assertions.
func (n *names) resetAssertions() {
	for len(n.marks) > 0 {
		n.pop()
	}
	if slices.ContainsFunc(n.trail, func(e entry) bool { return e.meaning.lo != nil }) {
		n.unbind(0)
	}
	for _, e := range n.trail {
		e.meaning.stale = true
	}
}

// visible returns the entries in scope that are not hidden, in the order of their making.
func (n *names) visible() []entry {
	return slices.DeleteFunc(slices.Clone(n.trail), func(e entry) bool { return n.meanings[e.name] != e.meaning })
}

// Declared returns the constants in scope that a model gives values to.
func (r *Reader) Declared() []*smt.Term {
	var vars []*smt.Term
	for _, e := range r.visible() {
		if e.meaning.declared && !e.meaning.universal {
			vars = append(vars, e.meaning.term)
		}
	}
	return vars
}
