package kernel

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A checker derives clauses that every solution of a formula satisfies. A proposition is
// the truth of a node, or of a limit on a linear form. In a form an undefined term
// counts as 0, so that a limit or its opposite always holds.
type checker struct {
	*Reader
	ctx     context.Context
	g       *expr.Graph
	formula *expr.Node

	variables int // of the formula itself
	foralls   []*expr.Node
	nodes     []*expr.Node // by their numbers in the proof
	forms     map[*expr.Node]expr.Linear
	lemmas    [][]*expr.Node // sets of atoms that cannot all hold

	clauses
	literals map[*expr.Node]literal
	limits   map[string]*limit
	assumed  [][]*expr.Node // sets that some lemma must rule out by the end
}

// Arithmetic reads a refutation of a formula without flows, the only one in its graph.
func (r *Reader) Arithmetic(ctx context.Context, g *expr.Graph, formula *expr.Node) (err error) {
	defer r.catch(&err)
	c := &checker{Reader: r, ctx: ctx, g: g, formula: formula, variables: g.NumVars()}
	c.forms = map[*expr.Node]expr.Linear{}
	c.foralls = slices.DeleteFunc(slices.Clone(g.Nodes()), func(n *expr.Node) bool { return n.Op != expr.Forall })
	c.start()
	for c.next(ctx) != "qed" {
		c.step()
	}
	require(c.contradictory, "the clauses do not contradict each other")
	for _, set := range c.assumed {
		require(c.isProved(set), "a case was assumed to be impossible, but no lemma shows that")
	}
	return nil
}

// start keeps the nodes and the lemmas, which owe nothing to any clause.
func (c *checker) start() {
	c.clauses = clauses{}
	c.literals = map[*expr.Node]literal{}
	c.limits = map[string]*limit{}
	c.assumed = nil
	c.add(c.truth(c.formula))
}

func (c *checker) step() {
	switch c.rule {
	case "start":
		c.start()
	case "node":
		require(c.integer() == len(c.nodes), "nodes must be numbered in order")
		c.nodes = append(c.nodes, c.define())
	case "axioms":
		c.add(c.truth(c.g.Axioms(c.term())))
	case "expand":
		atom := c.atom()
		expansion := c.g.Expand(atom)
		require(expansion != nil, "the atom has no expansion")
		c.addImplication(atom, expansion)
	case "tighten":
		atom := c.atom()
		c.addImplication(atom, c.g.Tighten(atom))
	case "instance":
		c.instance()
	case "limit":
		c.limit()
	case "farkas":
		c.farkas()
	case "clause":
		c.clause()
	case "assume":
		c.assumption()
	case "lemma":
		c.lemmas = append(c.lemmas, c.lemma())
	default:
		reject("there is no such rule here")
	}
}

func (c *checker) addImplication(premise, conclusion *expr.Node) {
	c.add(c.truth(premise).not(), c.truth(conclusion))
}

func (c *checker) instance() {
	forall := c.node()
	require(forall.Op == expr.Forall, "expected a universal formula")
	at := make([]float64, len(forall.Bindings))
	for i, b := range forall.Bindings {
		at[i] = c.finite()
		require(!b.Var.Whole || at[i] == math.Trunc(at[i]), "an integer must get a whole value")
	}
	c.addImplication(forall, c.g.Instance(forall, at))
}

func (c *checker) clause() {
	var clause []literal
	for c.more() {
		l, _, _ := c.literal(c.word())
		clause = append(clause, l)
	}
	require(c.implies(clause), "the clause does not follow by unit propagation")
	c.add(clause...)
}

// assumption adds a clause on credit, which [checker.isProved] calls in at the end.
func (c *checker) assumption() {
	var set []*expr.Node
	var clause []literal
	for c.more() {
		f := c.sorted(true)
		set = append(set, f)
		clause = append(clause, c.truth(f).not())
	}
	c.add(clause...)
	c.assumed = append(c.assumed, set)
}

// isProved reports whether some lemma is about a part of the set.
func (c *checker) isProved(set []*expr.Node) bool {
	member := map[*expr.Node]bool{}
	for _, f := range set {
		member[f] = true
	}
	isOutside := func(f *expr.Node) bool { return !member[f] }
	return slices.ContainsFunc(c.lemmas, func(lemma []*expr.Node) bool { return !slices.ContainsFunc(lemma, isOutside) })
}

// truth returns the literal of a formula, with the clauses that its operator implies.
func (c *checker) truth(f *expr.Node) literal {
	if f.Op == expr.NotBool {
		return c.truth(f.Args[0]).not()
	}
	l, known := c.literals[f]
	if known {
		return l
	}
	l = c.proposition()
	c.literals[f] = l
	switch f.Op {
	case expr.And:
		for _, a := range f.Args {
			c.add(l.not(), c.truth(a))
		}
	case expr.Or, expr.False:
		clause := []literal{l.not()}
		for _, a := range f.Args {
			clause = append(clause, c.truth(a))
		}
		c.add(clause...)
	}
	return l
}

// literal is the only reader of a literal's word, so that no two rules can disagree on one.
// The limit is nil for the literal of a node.
func (c *checker) literal(word string) (l literal, named *limit, negated bool) {
	name, negated := strings.CutPrefix(word, "~")
	named = c.limits[name]
	if named != nil {
		l = named.literal
	} else {
		f := c.lookUp(name)
		require(f.Op.IsFormula(), "expected a formula")
		l = c.truth(f)
	}
	if negated {
		l = l.not()
	}
	return l, named, negated
}
