package plan

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// A drive ties a variable of a move to the input of an integral that it stands for.
// The variable starts at the middle of its range, and no exit or invariant reads it.
type drive struct {
	ode.Input
	integral *expr.Node // in the slots of the shape
	index    int        // among the inputs of its flow
}

// middle returns where the variable of an input starts. Nothing rests on that value.
func middle(g *expr.Graph, input expr.Input) *expr.Node {
	_, inner := InputRange(input)
	if inner.IsEmpty() {
		return input.Lo
	}
	return g.Float(inner.Mid())
}

// InputRange encloses the range of an input from outside and from inside.
func InputRange(input expr.Input) (outer, inner interval.Interval) {
	lo, hasLo := tape.Constant(input.Lo)
	hi, hasHi := tape.Constant(input.Hi)
	if !hasLo || !hasHi {
		return interval.Entire(), interval.Empty()
	}
	if lo.Hi > hi.Lo {
		return lo.Hull(hi), interval.Empty()
	}
	return lo.Hull(hi), interval.Interval{Lo: lo.Hi, Hi: hi.Lo}
}

func newDrive(slot int, integral *expr.Node, index int) drive {
	outer, inner := InputRange(integral.Flow.Inputs[index])
	return drive{ode.Input{Slot: slot, Range: outer, Inner: inner}, integral, index}
}

// driven returns the system with the drives as its inputs, in their order.
func driven(system *ode.System, drives []drive) *ode.System {
	if drives == nil {
		return system
	}
	inputs := make([]ode.Input, len(drives))
	for i, d := range drives {
		inputs[i] = d.Input
	}
	return system.WithInputs(inputs)
}

// FillSignals gives the integrals of a move the signals for the inputs of its system.
// With no signals, each input stays at the middle of its range.
func (s *Stage) FillSignals(all expr.Signals, m *Move, signals []expr.Signal) {
	if m.drives == nil {
		return
	}
	own := make(map[*expr.Node]*expr.Node, len(s.slots))
	for i, slot := range s.slots {
		own[slot] = s.Vars[i]
	}
	rename := s.g.Substitution(own)
	for i, d := range m.drives {
		integral := rename(d.integral)
		if all[integral] == nil {
			all[integral] = make([]expr.Signal, len(integral.Flow.Inputs))
		}
		signal := expr.Signal{{Value: d.Middle()}}
		if signals != nil {
			signal = slices.Clone(signals[i])
		}
		all[integral][d.index] = signal
	}
}
