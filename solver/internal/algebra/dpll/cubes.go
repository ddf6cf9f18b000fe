package dpll

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
	"github.com/dreach-go/dreach/solver/internal/algebra/simplex"
	"github.com/dreach-go/dreach/solver/internal/evidence/proof"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// Cubes lists the conjunctions of leaves that satisfy a formula and that linear
// arithmetic cannot refute. To the simplex each nonlinear term is one more unknown;
// flows and quantifiers are plain Booleans.
//
// The formula is in negation normal form, so a false leaf need not mean anything. Each
// node's literal only implies what the node says (Plaisted and Greenbaum).
type Cubes struct {
	g       *expr.Graph
	w       *work.Worker
	sat     cdcl.Solver
	simplex simplex.Simplex

	literals map[*expr.Node]cdcl.Lit
	expanded map[*expr.Node]*expr.Node // atoms that stand for a formula
	unknowns map[*expr.Node]simplex.Var
	forms    map[string]simplex.Var
	ladders  map[simplex.Var][]rung
	limits   map[int]simplex.Limit // by SAT variable
	asserted int                   // how much of the trail the simplex holds
	products []*expr.Node          // that have no axioms yet

	log   *proof.Log
	names []string // by SAT variable, in the proof
}

// A rung is an upper limit with its literal. Those of one variable are kept in order.
type rung struct {
	simplex.Limit
	literal cdcl.Lit
}

// NewCubes returns the cubes of the formula true. The log may be nil.
func NewCubes(w *work.Worker, g *expr.Graph, log *proof.Log) *Cubes {
	c := &Cubes{
		g: g, w: w, log: log, literals: map[*expr.Node]cdcl.Lit{}, expanded: map[*expr.Node]*expr.Node{},
		unknowns: map[*expr.Node]simplex.Var{}, forms: map[string]simplex.Var{}, ladders: map[simplex.Var][]rung{}, limits: map[int]simplex.Limit{},
	}
	c.sat.Theory, c.sat.Spend, c.simplex.Spend = (*theory)(c), w.Spend, w.Spend
	if log != nil {
		c.sat.Learned = func(clause []cdcl.Lit) { log.Line("clause", c.spell(clause)...) }
	}
	return c
}

// Assert adds the clause that f holds if all the premises do. Afterwards the formula
// must keep its solutions, given suitable values for any new variables.
func (c *Cubes) Assert(f *expr.Node, premises ...*expr.Node) {
	for _, conjunct := range f.Conjuncts() {
		clause := []cdcl.Lit{c.literal(conjunct)}
		for _, p := range premises {
			clause = append(clause, c.literal(p).Not())
		}
		c.sat.Add(clause...)
	}
	for len(c.products) > 0 {
		product := c.products[0]
		c.products = c.products[1:]
		axioms := c.g.Axioms(product)
		c.log.Step("axioms", product)
		c.Assert(axioms)
	}
}

// Block rules out a set of leaves.
func (c *Cubes) Block(leaves []*expr.Node) {
	c.log.Step("assume", leaves...)
	c.Assert(c.g.False, leaves...)
}

// Next finds an assignment. Unless that is blocked, the next call finds the same.
func (c *Cubes) Next() cdcl.Status {
	conflicts, pivots := c.sat.Conflicts, c.simplex.Pivots
	status := c.sat.Solve()
	c.w.Count("conflicts", c.sat.Conflicts-conflicts)
	c.w.Count("pivots", c.simplex.Pivots-pivots)
	return status
}

// Leaves returns, after Next, true leaves that are enough to make the formulas true.
func (c *Cubes) Leaves(formulas ...*expr.Node) (leaves []*expr.Node) {
	seen := map[*expr.Node]bool{}
	isTrue := func(f *expr.Node) bool { return c.sat.IsTrue(c.literals[f]) }
	var justify func(*expr.Node)
	justify = func(f *expr.Node) {
		if seen[f] {
			return
		}
		switch seen[f] = true; {
		case f.Op == expr.And || f.Op == expr.True:
			for _, a := range f.Args {
				justify(a)
			}
		case f.Op == expr.Or:
			if !slices.ContainsFunc(f.Args, func(a *expr.Node) bool { return seen[a] && isTrue(a) }) {
				justify(f.Args[slices.IndexFunc(f.Args, isTrue)])
			}
		case c.expanded[f] != nil:
			justify(c.expanded[f])
		default:
			leaves = append(leaves, f)
		}
	}
	for _, f := range formulas {
		justify(f)
	}
	c.w.Spend(int64(100 * len(seen)))
	return leaves
}

// Point returns, after Next, values for all variables that satisfy the linear leaves.
func (c *Cubes) Point() []float64 {
	point, value := make([]float64, c.g.NumVars()), c.simplex.Point()
	for n, v := range c.unknowns {
		if n.Op == expr.Var {
			point[n.N] = value(v)
		}
	}
	for n, l := range c.literals {
		if n.Op == expr.Bool && c.sat.IsTrue(l) {
			point[n.N] = 1
		}
	}
	c.g.RoundWholes(point)
	c.w.Spend(int64(300*len(c.unknowns) + 20*len(c.literals)))
	return point
}

func (c *Cubes) literal(f *expr.Node) cdcl.Lit {
	if f.Op == expr.NotBool {
		c.literals[f] = c.literal(f.Args[0]).Not()
	}
	l, known := c.literals[f]
	if known {
		return l
	}
	l = c.newVar(true, f)
	c.literals[f] = l
	if c.w.Spend(1500); c.w.Stopped() { // nothing will be concluded
		return l
	}
	switch {
	case f.Op == expr.And:
		for _, a := range f.Args {
			c.sat.Add(l.Not(), c.literal(a))
		}
	case f.Op == expr.Or || f.Op == expr.False:
		clause := []cdcl.Lit{l.Not()}
		for _, a := range f.Args {
			clause = append(clause, c.literal(a))
		}
		c.sat.Add(clause...)
	case f.Op.IsAtom():
		if c.expanded[f] = c.g.Expand(f); c.expanded[f] != nil {
			c.log.Step("expand", f)
			c.sat.Add(l.Not(), c.literal(c.expanded[f]))
		} else if tight := c.g.Tighten(f); tight != f {
			c.expanded[f] = tight
			c.log.Step("tighten", f)
			c.sat.Add(l.Not(), c.literal(tight))
		} else {
			c.bound(f, l)
		}
	}
	return l
}

// bound makes the literal l imply the limits that an atom puts on a linear form.
func (c *Cubes) bound(atom *expr.Node, l cdcl.Lit) {
	sum := expr.Linearize(atom.Args[0])
	var unknowns []simplex.Var
	var weights []*big.Rat
	var key strings.Builder
	var lead *big.Rat
	for i, t := range sum.Terms {
		if w := sum.Weights[i]; w.Sign() != 0 {
			if lead == nil {
				lead = w
			}
			unknowns, weights = append(unknowns, c.unknown(t)), append(weights, new(big.Rat).Quo(w, lead))
			key.WriteString(expr.Key(sum.Terms[i:i+1]) + weights[len(weights)-1].RatString() + ";")
		}
	}
	if c.w.Spend(int64(3000 * (1 + len(unknowns)))); lead == nil {
		if !atom.Op.Holds(sum.Constant.Sign()) {
			c.link(big.NewRat(int64(sum.Constant.Sign()|1), 1), l)
		}
		return
	}
	v, known := c.forms[key.String()]
	if len(unknowns) == 1 {
		v = unknowns[0]
	} else if !known {
		v = c.simplex.NewForm(unknowns, weights)
		c.forms[key.String()] = v
	}
	level, strict := sum.Constant.Neg(sum.Constant.Quo(sum.Constant, lead)), atom.Op == expr.Lt
	if atom.Op == expr.Eq || lead.Sign() > 0 {
		c.link(big.NewRat(int64(lead.Sign()), 1), l, c.atMost(atom, v, level, strict).Not())
	}
	if atom.Op == expr.Eq || lead.Sign() < 0 {
		c.link(big.NewRat(int64(-lead.Sign()), 1), l, c.atMost(atom, v, level, !strict))
	}
}

func (c *Cubes) unknown(t *expr.Node) simplex.Var {
	v, known := c.unknowns[t]
	if !known {
		v = c.simplex.NewVar()
		if c.unknowns[t] = v; t.Op != expr.Var {
			c.products = append(c.products, t)
		}
	}
	return v
}

// atMost returns the literal of a limit, chained to its neighbours so that the limits on
// one variable propagate with no help from the simplex.
func (c *Cubes) atMost(atom *expr.Node, v simplex.Var, level *big.Rat, strict bool) cdcl.Lit {
	limit, ladder := simplex.AtMost(v, level, strict), c.ladders[v]
	at, found := slices.BinarySearchFunc(ladder, limit, func(r rung, l simplex.Limit) int { return r.Compare(l) })
	if found {
		return ladder[at].literal
	}
	l := c.newVar(false, atom)
	if c.log != nil {
		c.names[l.Var()] = "L" + strconv.Itoa(l.Var())
		c.log.Line("limit", c.names[l.Var()], proof.ID(atom), strconv.FormatBool(strict))
	}
	if at > 0 {
		c.link(one, ladder[at-1].literal, l.Not())
	}
	if at < len(ladder) {
		c.link(one, l, ladder[at].literal.Not())
	}
	c.limits[l.Var()], c.ladders[v] = limit, slices.Insert(ladder, at, rung{limit, l})
	return l
}

type theory Cubes

func (t *theory) Check(trail []cdcl.Lit, from int) []cdcl.Lit {
	t.asserted = min(t.asserted, from)
	for t.simplex.Retract(t.asserted); t.asserted < len(trail); t.asserted++ {
		l := trail[t.asserted]
		limit, isLimit := t.limits[l.Var()]
		if !isLimit {
			continue
		} else if l != cdcl.Lit(2*l.Var()) {
			limit = limit.Not()
		}
		if conflict := t.simplex.Assert(limit, l, t.asserted); conflict != nil {
			return (*Cubes)(t).contradiction(conflict, func() []*big.Rat { return []*big.Rat{one, one} })
		}
	}
	return (*Cubes)(t).contradiction(t.simplex.Check(), t.simplex.Multipliers)
}
