package bmc

import (
	"slices"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// integral returns the atom that moves a step in the given modes.
func (e *encoder) integral(s *step, modes []int) *smt.Term {
	if e.network {
		return smt.Integral(s.flow, s.duration, slices.Concat(s.start, s.modes), slices.Concat(s.end, s.modes))
	}
	return smt.Integral(e.flows[modes[0]], s.duration, s.start, s.end)
}

// signals reads the inputs of a step. One that its modes do not use stays at the middle of its range.
func (e *encoder) signals(values *solver.Model, s *step, modes []int) (signals []solver.Signal) {
	for _, input := range e.model.Inputs {
		signal := values.Signal(e.integral(s, modes), input.Var)
		if signal == nil {
			lo, hi := input.Range.Bounds()
			signal = solver.Signal{{Value: lo/2 + hi/2}}
		}
		signals = append(signals, signal)
	}
	return signals
}

// drives is the inverse of signals.
func (e *encoder) drives(s *step, step Step) (drives []solver.Drive) {
	for i, signal := range step.Inputs {
		drives = append(drives, solver.Drive{Integral: e.integral(s, step.Modes), Input: e.model.Inputs[i].Var, Signal: signal})
	}
	return drives
}

// signalsByInput returns the signals of step i, by the variable of their input.
func (t *Trace) signalsByInput(i int) map[*smt.Term]solver.Signal {
	signals := map[*smt.Term]solver.Signal{}
	for k, signal := range t.Steps[i].Inputs {
		signals[t.Model.Inputs[k].Var] = signal
	}
	return signals
}
