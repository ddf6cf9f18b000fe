package expr

import (
	"errors"
	"slices"

	"github.com/dreach-go/dreach/smt"
)

// A Lowering turns smt terms into nodes of one graph.
type Lowering struct {
	g      *Graph
	vars   map[*smt.Term]*Node
	flows  map[*smt.Flow]*Flow
	inputs map[*smt.Term]Input
	scope
	err error
}

// A scope is what changes under a quantifier.
type scope struct {
	done  map[signed]*Node
	bound map[*smt.Term]*Node

	// noQuantifier and noFlow name the construct that forbids them here, if any.
	noQuantifier, noFlow string

	inRates bool // where inputs may stand
}

type signed struct {
	term     *smt.Term
	positive bool
}

// NewLowering returns a Lowering into g.
func NewLowering(g *Graph) *Lowering {
	return &Lowering{
		g: g, vars: map[*smt.Term]*Node{}, flows: map[*smt.Flow]*Flow{}, inputs: map[*smt.Term]Input{},
		scope: scope{done: map[signed]*Node{}},
	}
}

// Lower returns the node for a term or a formula.
func (l *Lowering) Lower(t *smt.Term) (*Node, error) {
	if err := t.Err(); err != nil {
		return nil, err
	}
	l.err = nil
	return l.lower(t, true), l.err
}

// Flow returns the system for f. Variables in the rates of f that are not its own
// follow its own, with the rate 0.
func (l *Lowering) Flow(f *smt.Flow) (*Flow, error) {
	l.err = nil
	return l.flow(f), l.err
}

// Known returns the node of the variable v, or nil if no lowered term held it.
func (l *Lowering) Known(v *smt.Term) *Node { return l.vars[v] }

func (l *Lowering) lower(t *smt.Term, positive bool) *Node {
	n := l.done[signed{t, positive}]
	if n == nil {
		if t.Sort() == smt.Bool {
			n = l.formula(t, positive)
		} else {
			n = l.term(t)
		}
		if l.err == nil {
			l.done[signed{t, positive}] = n
		}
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
	smt.OpTanh: Tanh, smt.OpMatan: Matan,
}

func (l *Lowering) term(t *smt.Term) *Node {
	switch args := t.Args(); t.Op() {
	case smt.OpConst:
		return l.g.Const(t.Value())
	case smt.OpVar:
		return l.variable(t)
	case smt.OpIte:
		yes := l.plain(args[0], true, "the condition of a numeric ite")
		return l.g.Ite(yes, l.g.Negate(yes), l.lower(args[1], true), l.lower(args[2], true))
	}
	op, args := functions[t.Op()], l.each(t.Args(), true)
	result := args[0]
	switch {
	case len(args) == 1 && op == Sub:
		return l.g.Neg(result)
	case op >= Abs:
		return l.g.Unary(op, result)
	}
	for _, a := range args[1:] {
		result = l.g.Binary(op, result, a)
	}
	return result
}

// plain lowers a formula that may hold neither quantifiers nor flows.
func (l *Lowering) plain(t *smt.Term, positive bool, where string) *Node {
	defer func(outer scope) { l.scope = outer }(l.scope)
	if l.noQuantifier != where {
		// What is remembered was lowered without these restrictions.
		l.done = map[signed]*Node{}
	}
	l.noQuantifier, l.noFlow = where, where
	return l.lower(t, positive)
}

func (l *Lowering) formula(t *smt.Term, positive bool) *Node {
	g, args := l.g, t.Args()
	switch op := t.Op(); op {
	case smt.OpTrue, smt.OpFalse:
		return g.Truth((op == smt.OpTrue) == positive)
	case smt.OpVar:
		return l.sign(l.variable(t), positive)
	case smt.OpNot:
		return l.lower(args[0], !positive)
	case smt.OpAnd, smt.OpOr:
		if (op == smt.OpAnd) == positive {
			return g.And(l.each(args, positive)...)
		}
		return g.Or(l.each(args, positive)...)
	case smt.OpIte:
		return l.choice(args[0], l.lower(args[1], positive), l.lower(args[2], positive))
	case smt.OpIntegral, smt.OpForallT:
		return l.dynamic(t, positive)
	case smt.OpForall:
		return l.quantified(t, positive)
	}
	if args[0].Sort() == smt.Bool {
		return l.choice(args[0], l.lower(args[1], positive), l.lower(args[1], !positive))
	}
	a, b := l.lower(args[0], true), l.lower(args[1], true)
	relation := Eq
	switch t.Op() {
	case smt.OpLe:
		relation = Le
	case smt.OpLt:
		relation = Lt
	case smt.OpGe:
		relation, a, b = Le, b, a
	case smt.OpGt:
		relation, a, b = Lt, b, a
	}
	return l.sign(g.Compare(relation, a, b), positive)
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

func (l *Lowering) refuse(message string) *Node {
	if l.err == nil {
		l.err = errors.New(message)
	}
	return l.g.True
}

func (l *Lowering) dynamic(t *smt.Term, positive bool) *Node {
	if l.noFlow != "" {
		return l.refuse(string(t.Op()) + " is not supported inside " + l.noFlow)
	}
	flow := l.flow(t.Flow())
	if t.Op() == smt.OpForallT {
		op := Always
		if !positive {
			op = Sometime
		}
		return l.g.Along(op, flow, l.plain(t.Args()[1], positive, "forall_t"))
	}
	if !positive {
		return l.g.True
	}
	args, n := l.each(t.Args(), true), len(t.Flow().Vars())
	parameters := flow.Vars[n:]
	return l.g.Along(Integral, flow, slices.Concat(args[:1+n], parameters, args[1+n:], parameters)...)
}

func (l *Lowering) flow(f *smt.Flow) *Flow {
	if flow := l.flows[f]; flow != nil {
		return flow
	}
	vars := l.each(f.Vars(), true)
	rates, inputs := l.rates(f)
	own := make(map[*Node]bool, len(vars))
	for _, v := range vars {
		own[v] = true
	}
	for _, input := range inputs {
		own[input.Var] = true
	}
	for _, v := range Variables(rates...) {
		if !own[v] {
			if v.Op == Bool {
				l.refuse("a rate may not depend on the Boolean variable " + v.Name)
			}
			vars, rates = append(vars, v), append(rates, l.g.Zero)
		}
	}
	flow := l.g.NewFlow(vars, rates)
	flow.Inputs = inputs
	if l.err == nil {
		l.flows[f] = flow
	}
	return flow
}

// quantified lowers a forall. Negated, it says that some values exist, and its
// variables become ordinary ones.
func (l *Lowering) quantified(t *smt.Term, positive bool) *Node {
	if l.noQuantifier != "" {
		return l.refuse("only exists-forall formulas are supported, but this one has a quantifier inside " + l.noQuantifier)
	}
	defer func(outer scope) { l.scope = outer }(l.scope)
	inner := scope{done: map[signed]*Node{}, bound: map[*smt.Term]*Node{}, noFlow: "forall"}
	if positive {
		inner.noQuantifier = "forall"
	}
	for v, n := range l.bound {
		inner.bound[v] = n
	}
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
		bindings, inner.bound[b.Var] = append(bindings, binding), binding.Var
	}
	l.scope = inner
	body := l.lower(t.Args()[0], positive)
	if positive {
		return l.g.Forall(bindings, body)
	}
	return l.g.And(append(ranges, body)...)
}
