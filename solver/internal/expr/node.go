// Package expr is the solver's own form of a formula, and the exact rewriting of it.
//
// It promises that every constructor keeps the meaning of what it builds: the value of a
// term and the points where that is defined, or the solutions of a formula. Every verdict
// rests on this. It assumes operands of the right sort, which package smt ensures.
//
// Terms and formulas are a hash-consed graph (Filliâtre and Conchon, "Type-safe modular
// hash-consing"), with constants folded in exact rationals. Formulas are in negation normal
// form, because an atom is false where its term is undefined, and so negation is not the
// complement. A [Lowering] brings smt terms into that form, and gives the variables of a
// quantifier or a flow nodes of their own, so that no substitution can capture one.
//
// Two nodes of one [Graph] are equal exactly if their pointers are. Nodes are
// immutable, and a Graph may grow from several goroutines at once.
package expr

import (
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
)

// An Op is the operator of a node.
type Op uint8

// Terms.
const (
	Const Op = iota
	Var      // Real or Int
	Add
	Sub
	Mul
	Div
	Neg
	PowInt // Args[0] to the power N
	Pow
	Min
	Max
	Atan2
	Abs
	Sqrt
	Exp
	Log
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Exprel // the derivative of order N of (eˣ − 1)/x, continued through 0
	Sinc   // likewise of sin(x)/x
	Matan
	Ite // Args[2] if Args[0] holds, Args[3] if its negation Args[1] does; else undefined

	// Floor, like Ite, jumps, so it comes after the operators that have Taylor models.
	Floor

	Network // output N of Node.Network at Args
)

// Formulas. An atom compares Args[0] with zero, and is false where that term is
// undefined, so an atom and its negation may both be false.
const (
	True Op = iota + Network + 1
	False
	And
	Or
	Bool    // a Boolean variable
	NotBool // the negation of the variable Args[0]
	Le
	Lt
	Eq
	Ne
	Integral // of Flow; see Node.Duration, Node.Start and Node.End
	Always   // Args[0] holds all along each true integral of Flow that it binds to; see Node.Window
	Sometime // Args[0] holds somewhere along one, if it binds to any
	Forall   // Args[0] holds for all values of Bindings
)

// opNames are part of the format of proofs.
var opNames = strings.Fields(`const var + - * / neg powint pow min max atan2 abs sqrt exp log sin cos tan asin acos atan
	sinh cosh tanh exprel sinc matan ite floor network true false and or bool notbool <= < = != integral always sometime forall`)

func (op Op) String() string { return opNames[op] }

// ParseOp is the inverse of Op.String.
func ParseOp(name string) (Op, bool) {
	i := slices.Index(opNames, name)
	return Op(i), i >= 0
}

// IsUnary reports whether op is a function of one term, as [Graph.Unary] builds them.
func (op Op) IsUnary() bool { return op == Neg || op == Floor || Abs <= op && op <= Matan }

// IsAtom reports whether op compares a term with zero.
func (op Op) IsAtom() bool { return Le <= op && op <= Ne }

// IsFormula reports whether op gives a truth value.
func (op Op) IsFormula() bool { return op >= True }

// A Node is a term or a formula. Its operands have smaller IDs than it has.
type Node struct {
	ID int32
	Op Op

	Whole bool // the variable is an Int
	Bound bool // the variable is bound by a Forall

	Total    bool // every term in the node is defined everywhere
	Closed   bool // the node holds no variable
	Dynamic  bool // the node holds an Integral, Always or Sometime
	Branches bool // the node holds an Ite or a Floor
	Discrete bool // the values of the term are whole multiples of some fraction

	Args []*Node

	// N is the index of a variable, dense from 0, the exponent of PowInt, the order of a derivative,
	// or the output of a Network.
	N int

	Name      string // of a variable
	StandsFor *Node  // the Ite or Floor that a variable names, if any

	Rat   *big.Rat          // the value of a Const
	Range interval.Interval // encloses Rat

	Flow     *Flow
	Bindings []Binding
	Network  *neural.Network
}

// A Binding is a variable of a Forall with its closed range. A nil bound is open.
type Binding struct{ Var, Lo, Hi *Node }

// A Flow is the system d Vars[i]/dt = Rates[i]. The rates hold no other variables
// than those and the inputs. A Lowering gives each flow variables that no formula holds.
type Flow struct {
	ID          int
	Vars, Rates []*Node
	Inputs      []Input
}

// Duration returns the duration of an Integral.
func (n *Node) Duration() *Node { return n.Args[0] }

// Start returns the start vector of an Integral.
func (n *Node) Start() []*Node { return n.Args[1 : 1+len(n.Flow.Vars)] }

// End returns the end vector of an Integral.
func (n *Node) End() []*Node { return n.Args[1+len(n.Flow.Vars):] }

// IsZero reports whether n is the constant 0.
func (n *Node) IsZero() bool { return n.Op == Const && n.Rat.Sign() == 0 }

// IsVariable reports whether n is a variable of any sort.
func (n *Node) IsVariable() bool { return n.Op == Var || n.Op == Bool }

func (n *Node) is(k float64) bool { return n.Op == Const && n.Range.Lo == k && n.Range.Hi == k }

// AsBound recognises an atom that compares a variable v with a constant c. The
// atom's term is v - c, or c - v if flipped. A nil c stands for zero.
func (n *Node) AsBound() (v, c *Node, flipped, ok bool) {
	if !n.Op.IsAtom() {
		return nil, nil, false, false
	}
	switch t := n.Args[0]; {
	case t.Op == Var:
		return t, nil, false, true
	case t.Op == Neg && t.Args[0].Op == Var:
		return t.Args[0], nil, true, true
	case t.Op == Sub && t.Args[0].Op == Var && t.Args[1].Op == Const:
		return t.Args[0], t.Args[1], false, true
	case t.Op == Sub && t.Args[1].Op == Var && t.Args[0].Op == Const:
		return t.Args[1], t.Args[0], true, true
	}
	return nil, nil, false, false
}

// AsRange returns a term, stripped of its sign and of a constant summand, and an
// interval that it lies in wherever the atom n holds. It fails for other formulas,
// and for an atom that only excludes a value.
func (n *Node) AsRange() (term *Node, allowed interval.Interval, ok bool) {
	if !n.Op.IsAtom() || n.Op == Ne {
		return nil, allowed, false
	}
	term = n.Args[0]
	if n.Op != Eq {
		allowed.Lo = math.Inf(-1)
	}
	switch term.Op {
	case Neg:
		return term.Args[0], allowed.Neg(), true
	case Add, Sub:
		switch a, b := term.Args[0], term.Args[1]; {
		case a.Op == Const && term.Op == Add:
			return b, allowed.Sub(a.Range), true
		case a.Op == Const:
			return b, a.Range.Sub(allowed), true
		case b.Op == Const && term.Op == Sub:
			return a, allowed.Add(b.Range), true
		}
	}
	return term, allowed, true
}

// Conjuncts returns the operands of an And, none for True, and otherwise n itself.
func (n *Node) Conjuncts() []*Node {
	if n.Op == And || n.Op == True {
		return n.Args
	}
	return []*Node{n}
}

// Walk calls visit once for each node under the roots, operands first.
func Walk(visit func(*Node), roots ...*Node) {
	seen := map[*Node]struct{}{}
	var walk func(*Node)
	walk = func(n *Node) {
		if _, ok := seen[n]; ok {
			return
		}
		seen[n] = struct{}{}
		for _, a := range n.Args {
			walk(a)
		}
		visit(n)
	}
	for _, r := range roots {
		walk(r)
	}
}

// Variables returns the free variables under the roots, in order of appearance.
func Variables(roots ...*Node) []*Node {
	var vars []*Node
	Walk(func(n *Node) {
		if n.IsVariable() && !n.Bound {
			vars = append(vars, n)
		}
	}, roots...)
	return vars
}
