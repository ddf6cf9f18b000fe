// Package tape compiles terms into a flat program, and runs it on floats and on
// intervals, forward and backward, without allocating.
package tape

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A Tape is an immutable program over numbered slots. Slot i holds Vars[i]; the
// constants follow, and instruction j writes the slot First+j.
//
// A formula can occur as the condition of an ite. Its slot holds 1 or 0.
type Tape struct {
	Vars    []*expr.Node
	Consts  []interval.Interval
	Code    []Instr
	Calls   []Call
	First   int
	Outputs []int32
	Total   bool // all outputs are defined everywhere
}

// An Instr applies Op to the slots A and B; a unary one has B = A. For PowInt, C is
// the exponent. For Ite, C and D are the condition and its negation. For Network, C is the
// call and D the output.
type Instr struct {
	Op         expr.Op
	A, B, C, D int32
}

// Compile returns a tape for the outputs. Its variables are vars, followed by
// any others that the outputs hold.
func Compile(vars []*expr.Node, outputs ...*expr.Node) *Tape {
	t := &Tape{Vars: vars[:len(vars):len(vars)], Total: true, Outputs: make([]int32, len(outputs))}
	slot := make(map[*expr.Node]int32, len(vars)+2*len(outputs))
	for i, v := range vars {
		slot[v] = int32(i)
	}
	var consts, inner []*expr.Node
	var visit func(*expr.Node)
	visit = func(n *expr.Node) {
		if _, seen := slot[n]; seen {
			return
		}
		slot[n] = int32(len(t.Vars))
		if n.IsVariable() {
			t.Vars = append(t.Vars, n)
		} else if value, ok := Constant(n); ok {
			consts, t.Consts = append(consts, n), append(t.Consts, value)
		} else {
			for _, a := range n.Args {
				visit(a)
			}
			inner = append(inner, n)
		}
	}
	for _, o := range outputs {
		visit(o)
	}
	for i, c := range consts {
		slot[c] = int32(len(t.Vars) + i)
	}
	t.First = len(t.Vars) + len(consts)
	t.Code = make([]Instr, 0, len(inner))
	calls := map[string]int{}
	for _, n := range inner {
		t.Total = t.Total && n.Total
		if n.Op == expr.Network {
			slot[n] = t.emitCall(n, slot, calls)
		} else {
			slot[n] = t.emit(n, slot)
		}
	}
	for i, o := range outputs {
		t.Outputs[i] = slot[o]
	}
	return t
}

func (t *Tape) emit(n *expr.Node, slot map[*expr.Node]int32) int32 {
	in := Instr{Op: n.Op, A: slot[n.Args[0]], B: slot[n.Args[len(n.Args)-1]], C: int32(n.N)}
	switch n.Op {
	case expr.Ite:
		in.C, in.D, in.A = in.A, slot[n.Args[1]], slot[n.Args[2]]
	case expr.And, expr.Or:
		for _, a := range n.Args[1 : len(n.Args)-1] {
			t.Code = append(t.Code, Instr{Op: n.Op, A: in.A, B: slot[a]})
			in.A = int32(t.Slots() - 1)
		}
	}
	t.Code = append(t.Code, in)
	return int32(t.Slots() - 1)
}

// Slots returns how many slots the tape uses.
func (t *Tape) Slots() int { return t.First + len(t.Code) }

// Constant encloses a term without variables, if it is surely defined and small.
func Constant(n *expr.Node) (interval.Interval, bool) {
	// The budget keeps a shared term from being walked as a tree.
	budget := 64
	return constant(n, &budget)
}

func constant(n *expr.Node, budget *int) (interval.Interval, bool) {
	*budget--
	switch {
	case n.Op == expr.Const:
		return n.Range, true
	case n.Op == expr.True:
		return interval.Point(1), true
	case n.Op == expr.False:
		return interval.Point(0), true
	case !n.Closed || n.Op >= expr.Ite || *budget < 0:
		return interval.Empty(), false
	}
	a, ok := constant(n.Args[0], budget)
	b := a
	if ok && len(n.Args) == 2 {
		b, ok = constant(n.Args[1], budget)
	}
	if !ok || !InDomain(n.Op, a, b, n.N) {
		return interval.Empty(), false
	}
	return Apply(n.Op, a, b, n.N), true
}
