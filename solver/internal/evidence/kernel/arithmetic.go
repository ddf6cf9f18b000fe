package kernel

import (
	"context"
	"math"
	"math/big"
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
	limits   map[string]limit
	assumed  [][]*expr.Node // sets that some lemma must rule out by the end
}

// A limit says that the form of an atom, divided by its first weight, is at most 0.
type limit struct {
	literal
	atom   *expr.Node
	strict bool
}

// Arithmetic reads a refutation of a formula without flows, the only one in its graph.
func (r *Reader) Arithmetic(ctx context.Context, g *expr.Graph, formula *expr.Node) (err error) {
	defer r.catch(&err)
	c := &checker{Reader: r, ctx: ctx, g: g, formula: formula, variables: g.NumVars(), forms: map[*expr.Node]expr.Linear{}}
	c.foralls = slices.DeleteFunc(slices.Clone(g.Nodes()), func(n *expr.Node) bool { return n.Op != expr.Forall })
	for c.start(); c.next(ctx) != "qed"; {
		c.step()
	}
	require(c.contradictory, "the clauses do not contradict each other")
	for _, set := range c.assumed {
		member := map[*expr.Node]bool{}
		for _, n := range set {
			member[n] = true
		}
		require(slices.ContainsFunc(c.lemmas, func(lemma []*expr.Node) bool {
			return !slices.ContainsFunc(lemma, func(n *expr.Node) bool { return !member[n] })
		}), "a case was assumed to be impossible, but no lemma shows that")
	}
	return nil
}

func (c *checker) start() {
	c.clauses, c.literals, c.limits, c.assumed = clauses{}, map[*expr.Node]literal{}, map[string]limit{}, nil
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
		c.add(c.truth(atom)^1, c.truth(expansion))
	case "tighten":
		atom := c.atom()
		c.add(c.truth(atom)^1, c.truth(c.g.Tighten(atom)))
	case "instance":
		forall, at := c.node(), []float64{}
		require(forall.Op == expr.Forall, "expected a universal formula")
		for i, b := range forall.Bindings {
			at = append(at, c.finite())
			require(!b.Var.Whole || at[i] == math.Trunc(at[i]), "an integer must get a whole value")
		}
		c.add(c.truth(forall)^1, c.truth(c.g.Instance(forall, at)))
	case "limit":
		name := c.word()
		c.limits[name] = limit{c.proposition(), c.atom(), c.word() == "true"}
	case "farkas":
		c.farkas()
	case "clause":
		var clause []literal
		for c.more() {
			clause = append(clause, c.literal(c.word()))
		}
		require(c.implies(clause), "the clause does not follow by unit propagation")
		c.add(clause...)
	case "assume":
		var set []*expr.Node
		var clause []literal
		for c.more() {
			set = append(set, c.sorted(true))
			clause = append(clause, c.truth(set[len(set)-1])^1)
		}
		c.add(clause...)
		c.assumed = append(c.assumed, set)
	case "lemma":
		c.lemmas = append(c.lemmas, c.lemma())
	default:
		require(false, "there is no such rule here")
	}
}

// truth returns the literal of a formula, with the clauses that its operator implies.
func (c *checker) truth(f *expr.Node) literal {
	if f.Op == expr.NotBool {
		return c.truth(f.Args[0]) ^ 1
	} else if l, known := c.literals[f]; known {
		return l
	}
	l := c.proposition()
	switch c.literals[f] = l; f.Op {
	case expr.And:
		for _, a := range f.Args {
			c.add(l^1, c.truth(a))
		}
	case expr.Or, expr.False:
		clause := []literal{l ^ 1}
		for _, a := range f.Args {
			clause = append(clause, c.truth(a))
		}
		c.add(clause...)
	}
	return l
}

func (c *checker) literal(word string) literal {
	if name, negated := strings.CutPrefix(word, "~"); negated {
		return c.literal(strings.TrimLeft(name, "~")) ^ 1
	} else if l, isLimit := c.limits[word]; isLimit {
		return l.literal
	}
	f := c.lookUp(word)
	require(f.Op.IsFormula(), "expected a formula")
	return c.truth(f)
}

// farkas adds up inequalities. If all terms cancel and the constant is left on the wrong
// side of 0, they cannot all hold.
func (c *checker) farkas() {
	total, constant, strict := map[*expr.Node]*big.Rat{}, new(big.Rat), false
	var clause []literal
	for c.more() {
		factor, word := c.rational(), c.word()
		name, negated := strings.CutPrefix(word, "~")
		l, isLimit := c.limits[name]
		if !isLimit {
			l.atom = c.lookUp(word)
			require(l.atom.Op.IsAtom() && l.atom.Op != expr.Ne, "expected an equation or an inequality")
			l.strict = l.atom.Op == expr.Lt
		}
		require(factor.Sign() > 0 || !isLimit && l.atom.Op == expr.Eq, "only an equation may have a multiplier that is not positive")
		if _, known := c.forms[l.atom]; !known {
			c.forms[l.atom] = expr.Linearize(l.atom.Args[0])
		}
		form := c.forms[l.atom]
		if first := slices.IndexFunc(form.Weights, func(w *big.Rat) bool { return w.Sign() != 0 }); first >= 0 {
			if factor.Quo(factor, form.Weights[first]); !isLimit && form.Weights[first].Sign() < 0 {
				factor.Neg(factor)
			}
		}
		if negated {
			factor.Neg(factor)
		}
		for i, t := range form.Terms {
			if total[t] == nil {
				total[t] = new(big.Rat)
			}
			total[t].Add(total[t], new(big.Rat).Mul(factor, form.Weights[i]))
		}
		constant.Add(constant, factor.Mul(factor, form.Constant))
		strict, clause = strict || l.strict != negated, append(clause, c.literal(word)^1)
	}
	for _, weight := range total {
		require(weight.Sign() == 0, "the terms do not cancel")
	}
	require(constant.Sign() > 0 || constant.Sign() == 0 && strict, "the sum is no contradiction")
	c.add(clause...)
}
