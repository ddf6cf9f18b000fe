package tape

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/internal/neural"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/network"
)

// A Call applies a network to some slots. It has one instruction for each output, in a row. The first
// of them writes all their slots, so the outputs share one evaluation.
type Call struct {
	Network *neural.Network
	Inputs  []int32
	first   int32 // the slot of output 0
}

// emitCall returns the slot of a network's output.
func (t *Tape) emitCall(n *expr.Node, slot map[*expr.Node]int32, calls map[string]int) int32 {
	key := n.Network.Hash + expr.Key(n.Args)
	index, emitted := calls[key]
	if !emitted {
		call := Call{Network: n.Network, first: int32(t.Slots())}
		for _, a := range n.Args {
			call.Inputs = append(call.Inputs, slot[a])
		}
		index = len(t.Calls)
		calls[key] = index
		t.Calls = append(t.Calls, call)
		for output := range int32(n.Network.Outputs()) {
			t.Code = append(t.Code, Instr{Op: expr.Network, C: int32(index), D: output})
		}
	}
	return t.Calls[index].first + int32(n.N)
}

// Cost estimates the nanoseconds that the networks add to one Eval.
func (t *Tape) Cost() (cost int) {
	for _, call := range t.Calls {
		cost += network.Cost(call.Network)
	}
	return cost
}

func (c *Call) eval(v []float64) { network.Eval(c.Network, v[c.first:], v, c.Inputs) }

// A callFrame is the scratch space of one call in a Frame.
type callFrame struct {
	network.Boxes
	inputs []interval.Interval
}

func (f *Frame) forwardCall(index int32) {
	call, room := &f.Calls[index], &f.calls[index]
	room.inputs = room.inputs[:0]
	for _, slot := range call.Inputs {
		room.inputs = append(room.inputs, f.V[slot])
	}
	copy(f.V[call.first:], room.Enclose(call.Network, room.inputs))
}

func (c *Call) isDefined(defined []bool) bool {
	for _, slot := range c.Inputs {
		if !defined[slot] {
			return false
		}
	}
	return true
}

// projectCall learns only that the inputs are defined. Interval bounds lose too much through a
// layer to narrow them; Taylor models do that.
func (f *Frame) projectCall(call *Call) bool {
	for _, slot := range call.Inputs {
		if !f.Narrow(slot, interval.Entire()) {
			return false
		}
	}
	return true
}
