package expr

import (
	"encoding/binary"
	"math/big"
	"slices"
	"sync"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
)

// A Graph owns nodes. Its constructors simplify only in ways that keep both the
// value of a term and the set of points where it is defined.
type Graph struct {
	True, False, Zero, One *Node

	mu     sync.Mutex
	nodes  map[key]*Node
	vars   []*Node
	wholes []*Node // the variables that are Whole
	all    []*Node // by ID
	names  map[*Node]*Node
	flows  int

	networks map[string]*neural.Network // by hash
}

// A key identifies a node. Operands past the second are packed into rest.
type key struct {
	op   Op
	a, b int32
	n    int
	rest string
}

// NewGraph returns a graph with no variables.
func NewGraph() *Graph {
	g := &Graph{nodes: map[key]*Node{}, names: map[*Node]*Node{}, networks: map[string]*neural.Network{}}
	g.True = g.intern(True, 0, nil)
	g.False = g.intern(False, 0, nil)
	g.Zero = g.Int(0)
	g.One = g.Int(1)
	return g
}

// NumVars returns how many variables g has so far, of all sorts.
func (g *Graph) NumVars() int {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.vars)
}

// Nodes returns all nodes so far, by ID. The caller must not change the slice.
func (g *Graph) Nodes() []*Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.all
}

// Variable returns the variable with the index i.
func (g *Graph) Variable(i int) *Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.vars[i]
}

// Wholes returns the Whole variables so far. The caller must not change the slice.
func (g *Graph) Wholes() []*Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.wholes
}

// NewVar returns a new Real variable.
func (g *Graph) NewVar(name string) *Node { return g.Declare(Node{Op: Var, Name: name}) }

// Declare returns a new variable like v.
func (g *Graph) Declare(v Node) *Node {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.declare(v)
}

// declare needs the lock, as does number.
func (g *Graph) declare(v Node) *Node {
	v.N = len(g.vars)
	v.Total = true
	v.Discrete = v.Whole
	if v.Whole {
		g.wholes = append(g.wholes, &v)
	}
	g.vars = append(g.vars, &v)
	return g.number(&v)
}

func (g *Graph) number(n *Node) *Node {
	n.ID = int32(len(g.all))
	g.all = append(g.all, n)
	return n
}

// NewFlow returns the system d vars[i]/dt = rates[i].
func (g *Graph) NewFlow(vars, rates []*Node) *Flow {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.flows++
	return &Flow{ID: g.flows, Vars: vars, Rates: rates}
}

// Int returns the constant k.
func (g *Graph) Int(k int64) *Node { return g.Const(big.NewRat(k, 1)) }

// Float returns the constant that is exactly x, which must be finite.
func (g *Graph) Float(x float64) *Node { return g.Const(new(big.Rat).SetFloat64(x)) }

// Const returns the constant x, and keeps x.
func (g *Graph) Const(x *big.Rat) *Node {
	k := key{op: Const}
	num, den := x.Num(), x.Denom()
	if num.BitLen() < 32 && den.BitLen() < 32 { // both fit into the key's operands
		k.a, k.b = int32(num.Int64()), int32(den.Int64())
	} else {
		k.rest = num.Text(16) + "/" + den.Text(16)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	n := g.nodes[k]
	if n == nil {
		n = g.number(&Node{Op: Const, Rat: x, Range: interval.FromRat(x), Total: true, Closed: true, Discrete: true})
		g.nodes[k] = n
	}
	return n
}

func (g *Graph) intern(op Op, power int, flow *Flow, args ...*Node) *Node {
	k := key{op: op, a: -1, b: -1, n: power}
	if flow != nil {
		k.n = flow.ID
	}
	if len(args) > 0 {
		k.a = args[0].ID
	}
	if len(args) > 1 {
		k.b = args[1].ID
	}
	if len(args) > 2 {
		k.rest = Key(args[2:])
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	n := g.nodes[k]
	if n == nil {
		n = g.number(compound(op, power, flow, args))
		g.nodes[k] = n
	}
	return n
}

// Key returns a string that identifies a list of nodes.
func Key(nodes []*Node) string {
	packed := make([]byte, 0, 4*len(nodes))
	for _, n := range nodes {
		packed = binary.LittleEndian.AppendUint32(packed, uint32(n.ID))
	}
	return string(packed)
}

func compound(op Op, power int, flow *Flow, args []*Node) *Node {
	n := &Node{
		Op: op, N: power, Flow: flow, Args: slices.Clone(args),
		Total:    isTotal(op, power),
		Closed:   flow == nil,
		Dynamic:  flow != nil,
		Branches: op == Ite || op == Floor,
		Discrete: isDiscrete(op, power, args),
	}
	for _, a := range args {
		n.Total = n.Total && a.Total
		n.Closed = n.Closed && a.Closed
		n.Dynamic = n.Dynamic || a.Dynamic
		n.Branches = n.Branches || a.Branches
	}
	return n
}

// isTotal reports whether an operator is defined for all operands.
func isTotal(op Op, power int) bool {
	switch op {
	case Div, Pow, Sqrt, Log, Tan, Asin, Acos, Matan:
		return false
	}
	return power >= 0
}
