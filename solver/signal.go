package solver

import (
	"context"
	"slices"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A Signal is a piecewise constant function of the time since a flow began. Its pieces
// are in order, and the first is from 0.
type Signal []Piece

// A Piece of a signal holds a value from some time on.
type Piece struct{ From, Value float64 }

// A Drive is the signal that an [smt.Input] follows in one integral.
type Drive struct {
	Integral, Input *smt.Term
	Signal          Signal
}

func (s Signal) lowered() expr.Signal {
	var signal expr.Signal
	for _, piece := range s {
		signal = append(signal, expr.Piece(piece))
	}
	return signal
}

// locate returns the node of an integral, and the place of the input among those of its flow, or -1.
func locate(lowering *expr.Lowering, integral, input *smt.Term) (*expr.Node, int) {
	if lowering == nil || integral.Err() != nil || integral.Op() != smt.OpIntegral {
		return nil, -1
	}
	node, err := lowering.Lower(integral)
	if err != nil {
		return nil, -1
	}
	variable := lowering.KnownInput(input)
	return node, slices.IndexFunc(node.Flow.Inputs, func(in expr.Input) bool { return in.Var == variable })
}

// Signal returns the signal that an input follows in an integral of the formula. It is nil
// if the flow has no such input, or if the model does not rest on that integral.
func (m *Model) Signal(integral, input *smt.Term) Signal {
	node, i := locate(m.lowering, integral, input)
	if i < 0 || m.signals[node] == nil {
		return nil
	}
	var signal Signal
	for _, piece := range m.signals[node][i] {
		signal = append(signal, Piece(piece))
	}
	return signal
}

// CertifyDriven is [Solver.Certify] for a formula with inputs. An input that no drive
// names stays at the middle of its range.
func (s *Solver) CertifyDriven(ctx context.Context, values map[*smt.Term]float64, drives []Drive) (float64, error) {
	signals := expr.Signals{}
	for _, d := range drives {
		node, i := locate(s.lowering, d.Integral, d.Input)
		if i < 0 {
			continue
		}
		if signals[node] == nil {
			signals[node] = make([]expr.Signal, len(node.Flow.Inputs))
		}
		signals[node][i] = d.Signal.lowered()
	}
	return s.certify(ctx, values, signals)
}
