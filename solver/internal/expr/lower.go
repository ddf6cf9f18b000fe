package expr

import (
	"errors"

	"github.com/dreach-go/dreach/smt"
)

// A Lowering turns smt terms into nodes of one graph.
//
// Stored proofs know variables by their indices, and the order of operands follows that of
// the nodes. So a formula that a release could lower must keep making its nodes in that order.
type Lowering struct {
	g       *Graph
	vars    map[*smt.Term]*Node
	flows   map[*smt.Flow]*Flow
	inputs  map[*smt.Term]Input
	actuals map[*Node]*smt.Term // the variable that each formal name of a flow is made from

	scope
	rateScope scope // which all flows share, so that they share their common terms

	err error
}

// A scope gives the variables their meaning. The same term is another node in another
// scope, so each remembers its own results.
type scope struct {
	bound map[*smt.Term]*Node

	// What is lowered without restrictions may hold things that a plain formula must not.
	done, donePlain map[signed]*Node

	plainFor  string // the construct that forbids quantifiers and flows here, if any
	universal bool   // inside a forall
	inRates   bool
}

func newScope(bound map[*smt.Term]*Node) scope {
	return scope{bound: bound, done: map[signed]*Node{}, donePlain: map[signed]*Node{}}
}

// A signed is a formula or its negation. A number is always positive.
type signed struct {
	term     *smt.Term
	positive bool
}

// NewLowering returns a Lowering into g.
func NewLowering(g *Graph) *Lowering {
	l := &Lowering{
		g:         g,
		vars:      map[*smt.Term]*Node{},
		flows:     map[*smt.Flow]*Flow{},
		inputs:    map[*smt.Term]Input{},
		actuals:   map[*Node]*smt.Term{},
		scope:     newScope(nil),
		rateScope: newScope(map[*smt.Term]*Node{}),
	}
	l.rateScope.inRates = true
	return l
}

// Lower returns the node for a term or a formula.
func (l *Lowering) Lower(t *smt.Term) (*Node, error) {
	if err := t.Err(); err != nil {
		return nil, err
	}
	l.err = nil
	n := l.lower(t, true)
	return n, l.err
}

// Graph returns the graph that holds the nodes.
func (l *Lowering) Graph() *Graph { return l.g }

// Known returns the node of the variable v, or nil if no lowered term held it.
func (l *Lowering) Known(v *smt.Term) *Node { return l.vars[v] }

// refuse records the first error, and returns a node to go on with.
func (l *Lowering) refuse(message string) *Node {
	if l.err == nil {
		l.err = errors.New(message)
	}
	return l.g.True
}

// enter changes the scope, and returns a function that changes it back.
func (l *Lowering) enter(inner scope) (leave func()) {
	outer := l.scope
	l.scope = inner
	return func() { l.scope = outer }
}

func (l *Lowering) lower(t *smt.Term, positive bool) *Node {
	if t.Op() == smt.OpVar {
		return l.sign(l.variable(t), positive)
	}
	if n := l.done[signed{t, positive}]; n != nil {
		return n
	}
	var n *Node
	if t.Sort() == smt.Bool {
		n = l.formula(t, positive)
	} else {
		n = l.term(t)
	}
	if l.err == nil {
		l.done[signed{t, positive}] = n
	}
	return n
}

func (l *Lowering) each(terms []*smt.Term, positive bool) []*Node {
	nodes := make([]*Node, len(terms))
	for i, t := range terms {
		nodes[i] = l.lower(t, positive)
	}
	return nodes
}

func (l *Lowering) variable(t *smt.Term) *Node {
	if v := l.bound[t]; v != nil {
		return v
	}
	if lo, _ := t.InputRange(); lo != nil {
		return l.input(t)
	}
	if l.inRates {
		return l.formal(t)
	}
	if l.vars[t] == nil {
		l.vars[t] = l.fresh(t, false)
	}
	return l.vars[t]
}

func (l *Lowering) fresh(t *smt.Term, bound bool) *Node {
	v := Node{Op: Var, Name: t.Name(), Whole: t.Sort() == smt.Int, Bound: bound}
	if t.Sort() == smt.Bool {
		v.Op = Bool
	}
	return l.g.Declare(v)
}

var functions = map[smt.Op]Op{
	smt.OpAdd: Add, smt.OpSub: Sub, smt.OpMul: Mul, smt.OpDiv: Div, smt.OpPow: Pow,
	smt.OpMin: Min, smt.OpMax: Max, smt.OpAtan2: Atan2, smt.OpAbs: Abs, smt.OpSqrt: Sqrt,
	smt.OpExp: Exp, smt.OpLog: Log, smt.OpSin: Sin, smt.OpCos: Cos, smt.OpTan: Tan,
	smt.OpAsin: Asin, smt.OpAcos: Acos, smt.OpAtan: Atan, smt.OpSinh: Sinh, smt.OpCosh: Cosh,
	smt.OpTanh: Tanh, smt.OpMatan: Matan, smt.OpFloor: Floor,
}

func (l *Lowering) term(t *smt.Term) *Node {
	switch t.Op() {
	case smt.OpConst:
		return l.g.Const(t.Value())
	case smt.OpNetwork:
		return l.output(t)
	case smt.OpIte:
		args := t.Args()
		yes := l.plain(args[0], true, "the condition of a numeric ite")
		return l.g.Ite(yes, l.g.Negate(yes), l.lower(args[1], true), l.lower(args[2], true))
	}
	op := functions[t.Op()]
	args := l.each(t.Args(), true)
	result := args[0]
	switch {
	case len(args) == 1 && op == Sub:
		return l.g.Neg(result)
	case op.IsUnary():
		return l.g.Unary(op, result)
	}
	for _, a := range args[1:] {
		result = l.g.Binary(op, result, a)
	}
	return result
}

// plain lowers a formula that may hold neither quantifiers nor flows.
func (l *Lowering) plain(t *smt.Term, positive bool, where string) *Node {
	inner := l.scope
	inner.done = inner.donePlain
	inner.plainFor = where
	defer l.enter(inner)()
	return l.lower(t, positive)
}

func (l *Lowering) formula(t *smt.Term, positive bool) *Node {
	args := t.Args()
	switch op := t.Op(); op {
	case smt.OpTrue, smt.OpFalse:
		return l.g.Truth((op == smt.OpTrue) == positive)
	case smt.OpNot:
		return l.lower(args[0], !positive)
	case smt.OpAnd, smt.OpOr:
		if (op == smt.OpAnd) == positive {
			return l.g.And(l.each(args, positive)...)
		}
		return l.g.Or(l.each(args, positive)...)
	case smt.OpIte:
		return l.choice(args[0], l.lower(args[1], positive), l.lower(args[2], positive))
	case smt.OpIntegral, smt.OpForallT:
		return l.dynamic(t, positive)
	case smt.OpForall:
		return l.quantified(t, positive)
	}
	if args[0].Sort() == smt.Bool { // an equivalence
		return l.choice(args[0], l.lower(args[1], positive), l.lower(args[1], !positive))
	}
	return l.sign(l.comparison(t.Op(), l.lower(args[0], true), l.lower(args[1], true)), positive)
}

func (l *Lowering) comparison(relation smt.Op, a, b *Node) *Node {
	switch relation {
	case smt.OpLe:
		return l.g.Compare(Le, a, b)
	case smt.OpLt:
		return l.g.Compare(Lt, a, b)
	case smt.OpGe:
		return l.g.Compare(Le, b, a)
	case smt.OpGt:
		return l.g.Compare(Lt, b, a)
	}
	return l.g.Compare(Eq, a, b)
}

func (l *Lowering) sign(literal *Node, positive bool) *Node {
	if positive {
		return literal
	}
	return l.g.Negate(literal)
}

func (l *Lowering) choice(condition *smt.Term, then, otherwise *Node) *Node {
	return l.g.Or(l.g.And(l.lower(condition, true), then), l.g.And(l.lower(condition, false), otherwise))
}
