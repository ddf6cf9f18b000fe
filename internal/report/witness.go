package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// A Witness is the JSON for a run.
type Witness struct {
	Steps []stepJSON `json:"steps"`
}

type stepJSON struct {
	Mode     string             `json:"mode,omitempty"`
	Modes    map[string]string  `json:"modes,omitempty"`
	Labels   []string           `json:"labels,omitzero"`
	Duration float64            `json:"duration"`
	Start    map[string]float64 `json:"start"`
	End      map[string]float64 `json:"end"`
	Inputs   map[string]Signal  `json:"inputs,omitempty"`
}

// A Signal is the JSON for an input: pairs of a time, and the value from then on.
type Signal [][]float64

// NewSignal returns the JSON for a signal.
func NewSignal(signal solver.Signal) (pairs Signal) {
	for _, piece := range signal {
		pairs = append(pairs, []float64{piece.From, piece.Value})
	}
	return pairs
}

// Read is the inverse of NewSignal.
func (pairs Signal) Read() (signal solver.Signal, err error) {
	if len(pairs) == 0 {
		return nil, errors.New("it is missing")
	}
	for k, pair := range pairs {
		switch {
		case len(pair) != 2:
			return nil, errors.New("each piece must be a time and a value")
		case k == 0 && pair[0] != 0, k > 0 && pair[0] <= pairs[k-1][0]:
			return nil, errors.New("its times must start at 0 and rise")
		}
		signal = append(signal, solver.Piece{From: pair[0], Value: pair[1]})
	}
	return signal, nil
}

// Trace is the inverse of NewWitness.
func (w *Witness) Trace(model *drh.Model) (*bmc.Trace, error) {
	trace := &bmc.Trace{Model: model}
	for i, in := range w.Steps {
		step := bmc.Step{Duration: in.Duration, Labels: in.Labels}
		for _, v := range model.Variables {
			start, hasStart := in.Start[v.Now.Name()]
			end, hasEnd := in.End[v.Now.Name()]
			if step.Start, step.End = append(step.Start, start), append(step.End, end); !hasStart || !hasEnd {
				return nil, fmt.Errorf("step %d has no value for %q", i, v.Now.Name())
			}
		}
		for _, c := range model.Components {
			name := cmp.Or(in.Mode, in.Modes[c.Name])
			if step.Modes = append(step.Modes, slices.IndexFunc(c.Modes, func(m drh.Mode) bool { return m.Name == name })); slices.Contains(step.Modes, -1) {
				return nil, fmt.Errorf("step %d is in the mode %q, which the model lacks", i, name)
			}
		}
		for _, input := range model.Inputs {
			signal, err := in.Inputs[input.Var.Name()].Read()
			if err != nil {
				return nil, fmt.Errorf("step %d has no valid signal for %q: %w", i, input.Var.Name(), err)
			}
			step.Inputs = append(step.Inputs, signal)
		}
		trace.Steps = append(trace.Steps, step)
	}
	if trace.Steps == nil {
		return nil, errors.New("the witness has no steps")
	}
	return trace, nil
}

// NewWitness returns the JSON for a run.
func NewWitness(trace *bmc.Trace) *Witness {
	w, model := &Witness{}, trace.Model
	for i, step := range trace.Steps {
		out := stepJSON{Duration: step.Duration, Start: map[string]float64{}, End: map[string]float64{}}
		for v, variable := range model.Variables {
			out.Start[variable.Now.Name()], out.End[variable.Now.Name()] = step.Start[v], step.End[v]
		}
		if names := trace.ModeNames(i); model.Components[0].Name == "" {
			out.Mode = names[0]
		} else {
			out.Modes, out.Labels = map[string]string{}, append([]string{}, step.Labels...)
			for c, component := range model.Components {
				out.Modes[component.Name] = names[c]
			}
		}
		out.Inputs = map[string]Signal{}
		for k, signal := range step.Inputs {
			out.Inputs[model.Inputs[k].Var.Name()] = NewSignal(signal)
		}
		w.Steps = append(w.Steps, out)
	}
	return w
}
