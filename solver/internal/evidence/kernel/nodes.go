package kernel

import (
	"strconv"

	"github.com/dreach-go/dreach/solver/internal/expr"
)

func (c *checker) lookUp(word string) *expr.Node {
	number, err := strconv.Atoi(word)
	require(err == nil && 0 <= number && number < len(c.nodes), "there is no such node")
	return c.nodes[number]
}

func (c *checker) node() *expr.Node { return c.lookUp(c.word()) }
func (c *checker) term() *expr.Node { return c.sorted(false) }

func (c *checker) sorted(formula bool) *expr.Node {
	n := c.node()
	require(n.Op.IsFormula() == formula, "the node has the wrong sort")
	return n
}

func (c *checker) atom() *expr.Node {
	n := c.node()
	require(n.Op.IsAtom(), "expected an atom")
	return n
}

// define builds a node. That claims nothing, so it only has to be well formed.
func (c *checker) define() *expr.Node {
	name := c.word()
	if name == "name" {
		ite := c.node()
		require(ite.Op == expr.Ite || ite.Op == expr.Floor, "only an ite or a floor can be named")
		return c.g.Name(ite)
	}
	op, known := expr.ParseOp(name)
	require(known && (op < expr.Integral || op == expr.Forall), "there is no such operator")
	switch {
	case op == expr.Const:
		return c.g.Const(c.rational())
	case op == expr.Var || op == expr.Bool:
		i := c.integer()
		require(0 <= i && i < c.variables, "the problem has no such variable")
		return c.g.Variable(i)
	case op == expr.Forall:
		i := c.integer()
		require(0 <= i && i < len(c.foralls), "the problem has no such universal formula")
		return c.foralls[i]
	case op == expr.True || op == expr.False:
		return c.g.Truth(op == expr.True)
	case op == expr.PowInt:
		exponent := c.integer()
		return c.g.PowInt(c.term(), exponent)
	case op == expr.Ite:
		yes := c.sorted(true)
		c.sorted(true) // the negation is not taken on trust
		expr.Walk(func(n *expr.Node) { require(n.Op != expr.Forall, "a condition may hold no quantifier") }, yes)
		return c.g.Ite(yes, c.g.Negate(yes), c.term(), c.term())
	case op == expr.Network:
		return c.output()
	case op == expr.NotBool:
		v := c.node()
		require(v.Op == expr.Bool, "expected a Boolean variable")
		return c.g.Negate(v)
	case op == expr.And || op == expr.Or:
		var args []*expr.Node
		for c.more() {
			args = append(args, c.sorted(true))
		}
		if op == expr.And {
			return c.g.And(args...)
		}
		return c.g.Or(args...)
	case op.IsAtom():
		return c.g.Atom(op, c.term())
	case op.IsUnary():
		return c.g.Unary(op, c.term())
	}
	return c.g.Binary(op, c.term(), c.term())
}

// output reads the hash of a network, the number of an output, and the inputs.
func (c *checker) output() *expr.Node {
	network := c.g.Network(c.word())
	require(network != nil, "the problem has no network with that hash")
	i := c.integer()
	require(0 <= i && i < network.Outputs(), "the network has no such output")
	inputs := make([]*expr.Node, network.Inputs)
	for j := range inputs {
		inputs[j] = c.term()
	}
	return c.g.Output(network, i, inputs...)
}
