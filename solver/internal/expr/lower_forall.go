package expr

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dreach-go/dreach/smt"
)

const onlyExistsForall = "only exists-forall formulas are supported, but this one has "

// quantified lowers a forall. Negated, it says that some values exist, and its variables
// become ordinary ones. A range sees the variables that come before it in the list.
func (l *Lowering) quantified(t *smt.Term, positive bool) *Node {
	switch {
	case l.plainFor != "":
		return l.refuse(onlyExistsForall + "a quantifier inside " + l.plainFor)
	case l.universal && !positive:
		return l.refuse(onlyExistsForall + "an existential quantifier inside forall")
	}
	bound := map[*smt.Term]*Node{}
	maps.Copy(bound, l.bound)
	defer l.enter(l.scope)()
	var bindings []Binding
	var ranges []*Node
	for _, b := range t.Bindings() {
		binding := Binding{Var: l.fresh(b.Var, positive)}
		if b.Lo != nil && binding.Var.Op == Var {
			binding.Lo = l.lower(b.Lo, true)
			ranges = append(ranges, l.g.Compare(Le, binding.Lo, binding.Var))
		}
		if b.Hi != nil && binding.Var.Op == Var {
			binding.Hi = l.lower(b.Hi, true)
			ranges = append(ranges, l.g.Compare(Le, binding.Var, binding.Hi))
		}
		bindings = append(bindings, binding)
		bound[b.Var] = binding.Var
		l.scope = newScope(bound)
		l.universal = positive
	}
	body := l.lower(t.Args()[0], positive)
	if !positive {
		return l.g.And(append(ranges, body)...)
	}
	flat := flattening{g: l.g, left: mostFlattened}
	result := flat.forall(bindings, body)
	if flat.left < 0 {
		return l.refuse(fmt.Sprintf("the nested quantifiers need more than the limit of %d steps to flatten", mostFlattened))
	}
	return result
}

// mostFlattened bounds the work on one forall, which can double with each one inside it.
const mostFlattened = 10_000

// A flattening turns nested universal formulas into a conjunction of ones that do not nest.
type flattening struct {
	g    *Graph
	left int // steps; below 0 the result means nothing
}

// forall returns a formula for ∀bindings body. No Forall in the body holds another.
func (f *flattening) forall(bindings []Binding, body *Node) *Node {
	g := f.g
	inner := firstForall(body)
	if inner == nil {
		return g.Forall(bindings, body)
	}
	f.left--
	if f.left < 0 {
		return g.True
	}
	if body.Op == And {
		parts := make([]*Node, len(body.Args))
		for i, conjunct := range body.Args {
			parts[i] = f.forall(bindings, conjunct)
		}
		return g.And(parts...)
	}
	// The body is a monotone function F of inner = ∀y∈Y q(y). If Y is not empty, F(inner)
	// is ∀y∈Y F(q(y)), which implies F(true). If it is, that is true and F(inner) is F(true).
	// So in both cases F(inner) is the conjunction of the two.
	with := func(value *Node) *Node { return g.Substitution(map[*Node]*Node{inner: value})(body) }
	innerBindings, innerBody := g.renamed(inner)
	return g.And(f.forall(bindings, with(g.True)), f.forall(slices.Concat(bindings, innerBindings), with(innerBody)))
}

func firstForall(f *Node) (first *Node) {
	Walk(func(n *Node) {
		if first == nil && n.Op == Forall {
			first = n
		}
	}, f)
	return first
}

// renamed returns the parts of a Forall with new bound variables, since other ones that
// came from the same quantifier share its variables.
func (g *Graph) renamed(forall *Node) (bindings []Binding, body *Node) {
	copies := map[*Node]*Node{}
	for _, b := range forall.Bindings {
		copies[b.Var] = g.Declare(*b.Var)
	}
	rename := g.Substitution(copies)
	args := make([]*Node, len(forall.Args))
	for i, a := range forall.Args {
		args[i] = rename(a)
	}
	bindings = withBounds(forall.Bindings, args[1:])
	for i, b := range bindings {
		bindings[i].Var = copies[b.Var]
	}
	return bindings, args[0]
}
