// Package symbolic is the algebra in which the readers of SBML and SpaceEx rewrite a
// model before they print it as .drh.
//
// Unlike an smt.Term, an expression keeps the names of constants and quantities, so the
// text stays as its author wrote it. Equal expressions are one node, numbers are exact,
// and a constructor simplifies only where that changes no value that is defined.
package symbolic

import (
	"encoding/binary"
	"math/big"

	"github.com/dreach-go/dreach/internal/interval"
)

// An Op is the operator at the root of an expression. Its value is its spelling in .drh.
type Op string

// Leaves, and operators that give a number. Any other function of .drh is an Op too.
const (
	Number Op = "number"
	Name   Op = "name"
	Primed Op = "primed" // a variable after a jump or, in a flow, its rate
	Add    Op = "+"
	Sub    Op = "-"
	Mul    Op = "*"
	Div    Op = "/"
	Pow    Op = "^"
	Neg    Op = "negative"
	If     Op = "if"
	Abs    Op = "abs"
	Min    Op = "min"
	Max    Op = "max"
	Floor  Op = "floor"
	Sqrt   Op = "sqrt"
	Exp    Op = "exp"
	Log    Op = "log"
	Sin    Op = "sin"
	Cos    Op = "cos"
	Tan    Op = "tan"
	Asin   Op = "asin"
	Acos   Op = "acos"
	Atan   Op = "atan"
	Sinh   Op = "sinh"
	Cosh   Op = "cosh"
	Tanh   Op = "tanh"
	Pi     Op = "pi"
)

// Operators that give a formula.
const (
	True  Op = "true"
	False Op = "false"
	Not   Op = "not"
	And   Op = "and"
	Or    Op = "or"
	Eq    Op = "="
	Le    Op = "<="
	Lt    Op = "<"
	Ge    Op = ">="
	Gt    Op = ">"
)

// Kinds is a set of kinds of variables.
type Kinds uint8

// The kinds, by how a variable changes.
const (
	Clock     Kinds = 1 << iota // the time since the start
	Flowing                     // has a rate
	Stepping                    // changes only in jumps
	Uncertain                   // never changes, but has a range of values
	Input                       // varies at will
	Prime                       // is primed

	// Changing holds the kinds whose value may differ between two moments of one run.
	Changing = Clock | Flowing | Stepping | Input | Prime
)

// An Expr is a number or a formula. It is immutable, and belongs to one [Pool].
type Expr struct {
	Op     Op
	Args   []*Expr
	Value  *big.Rat // of a Number
	Symbol *Symbol  // of a Name or a Primed

	// Reads holds the kinds of the variables that it depends on, through any definitions.
	Reads Kinds

	id    int
	holes bool // it may be undefined somewhere
}

// A Symbol is a variable, or else a name for an expression.
type Symbol struct {
	Name        string // as the source has it; the printer makes it legal and unique
	Label, Unit string // for people; either may be empty

	Definition *Expr             // nil for a variable
	Range      interval.Interval // holds every value of a variable
	Expr       *Expr             // the Name that stands for it
}

// IsFormula reports whether e is true or false rather than a number.
func (e *Expr) IsFormula() bool {
	return e.IsComparison() || e.Op == True || e.Op == False || e.Op == Not || e.Op == And || e.Op == Or
}

// IsComparison reports whether e compares two numbers.
func (e *Expr) IsComparison() bool {
	return e.Op == Eq || e.Op == Le || e.Op == Lt || e.Op == Ge || e.Op == Gt
}

// IsVariable reports whether e is a name that has no definition.
func (e *Expr) IsVariable() bool { return e.Op == Name && e.Symbol.Definition == nil }

// Is reports whether e is the number n.
func (e *Expr) Is(n int64) bool {
	return e.Op == Number && e.Value.IsInt() && e.Value.Num().IsInt64() && e.Value.Num().Int64() == n
}

// ID numbers the expressions of a pool in the order of their making.
func (e *Expr) ID() int { return e.id }

// Parts returns the operands of e, or the definition of a name that has one.
func (e *Expr) Parts() []*Expr {
	if e.Op == Name && e.Symbol.Definition != nil {
		return []*Expr{e.Symbol.Definition}
	}
	return e.Args
}

// A Pool makes expressions. It belongs to one goroutine.
type Pool struct {
	True, False, Zero, One *Expr

	nodes    map[key]*Expr
	count    int
	expanded map[*Expr]*Expr
	enclosed map[*Expr]interval.Interval
}

type key struct {
	op       Op
	operands [3]*Expr
	rest     string // the ids of further operands, or the digits of a number
}

// NewPool returns a pool with no symbols.
func NewPool() *Pool {
	p := &Pool{nodes: map[key]*Expr{}, expanded: map[*Expr]*Expr{}, enclosed: map[*Expr]interval.Interval{}}
	p.True = p.node(True)
	p.False = p.node(False)
	p.Zero = p.Int(0)
	p.One = p.Int(1)
	return p
}

// Size returns how many expressions p has made, by which callers bound their work.
func (p *Pool) Size() int { return p.count }

func (p *Pool) number(e *Expr) *Expr {
	p.count++
	e.id = p.count
	return e
}

func (p *Pool) node(op Op, args ...*Expr) *Expr {
	k := key{op: op}
	var rest []byte
	for _, a := range args[copy(k.operands[:], args):] {
		rest = binary.AppendUvarint(rest, uint64(a.id))
	}
	k.rest = string(rest)
	if e := p.nodes[k]; e != nil {
		return e
	}
	e := p.number(&Expr{Op: op, Args: args, holes: mayBeUndefined(op, args)})
	for _, a := range args {
		e.Reads |= a.Reads
		e.holes = e.holes || a.holes
	}
	p.nodes[k] = e
	return e
}

func mayBeUndefined(op Op, args []*Expr) bool {
	switch op {
	case Div:
		return args[1].Op != Number || args[1].Is(0)
	case Pow:
		return args[1].Op != Number || !args[1].Value.IsInt() || args[1].Value.Sign() < 0
	case Sqrt, Log, Tan, Asin, Acos:
		return true
	default:
		return false
	}
}

// Rat returns the number x, which the caller must not change afterwards.
func (p *Pool) Rat(x *big.Rat) *Expr {
	k := key{op: Number, rest: x.RatString()}
	if p.nodes[k] == nil {
		p.nodes[k] = p.number(&Expr{Op: Number, Value: x})
	}
	return p.nodes[k]
}

// Int returns the number n.
func (p *Pool) Int(n int64) *Expr { return p.Rat(big.NewRat(n, 1)) }

// Variable returns a new variable, whatever its name.
func (p *Pool) Variable(name string, kind Kinds) *Symbol {
	s := &Symbol{Name: name, Range: interval.Entire()}
	s.Expr = p.number(&Expr{Op: Name, Symbol: s, Reads: kind})
	return s
}

// Define returns a new name for a number.
func (p *Pool) Define(name string, definition *Expr) *Symbol {
	s := &Symbol{Name: name, Definition: definition}
	s.Expr = p.number(&Expr{Op: Name, Symbol: s, Reads: definition.Reads, holes: definition.holes})
	return s
}

// Primed returns v'.
func (p *Pool) Primed(v *Symbol) *Expr {
	k := key{op: Primed, operands: [3]*Expr{v.Expr}}
	if p.nodes[k] == nil {
		p.nodes[k] = p.number(&Expr{Op: Primed, Symbol: v, Reads: Prime})
	}
	return p.nodes[k]
}

// Walk visits each expression under the roots once, parts first and through definitions.
// It leaves out those for which enter, unless it is nil, is false.
func Walk(enter func(*Expr) bool, visit func(*Expr), roots ...*Expr) {
	seen := map[*Expr]bool{}
	var walk func(*Expr)
	walk = func(e *Expr) {
		if seen[e] || enter != nil && !enter(e) {
			return
		}
		seen[e] = true
		for _, part := range e.Parts() {
			walk(part)
		}
		visit(e)
	}
	for _, root := range roots {
		walk(root)
	}
}

// Variables returns the variables of some kinds that the roots read, primed or not.
func Variables(kinds Kinds, roots ...*Expr) (found []*Expr) {
	Walk(func(e *Expr) bool { return e.Reads&kinds != 0 }, func(e *Expr) {
		if e.IsVariable() || e.Op == Primed {
			found = append(found, e)
		}
	}, roots...)
	return found
}
