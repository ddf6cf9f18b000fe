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
	Steps  []stepJSON `json:"steps"`
	Neural Networks   `json:"neural,omitempty"`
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

// NewWitness returns the JSON for a run.
func NewWitness(trace *bmc.Trace) *Witness {
	w := &Witness{Neural: networksOf(trace.Model)}
	for i := range trace.Steps {
		w.Steps = append(w.Steps, newStep(trace, i))
	}
	return w
}

func newStep(trace *bmc.Trace, i int) stepJSON {
	model, step := trace.Model, trace.Steps[i]
	out := stepJSON{
		Duration: step.Duration,
		Start:    map[string]float64{},
		End:      map[string]float64{},
		Inputs:   map[string]Signal{},
	}
	for v, variable := range model.Variables {
		out.Start[variable.Now.Name()] = step.Start[v]
		out.End[variable.Now.Name()] = step.End[v]
	}
	for k, signal := range step.Inputs {
		out.Inputs[model.Inputs[k].Var.Name()] = NewSignal(signal)
	}
	names := trace.ModeNames(i)
	if !isNetwork(model) {
		out.Mode = names[0]
		return out
	}
	out.Labels = append([]string{}, step.Labels...) // never null
	out.Modes = map[string]string{}
	for c, component := range model.Components {
		out.Modes[component.Name] = names[c]
	}
	return out
}

func isNetwork(model *drh.Model) bool { return model.Components[0].Name != "" }

// Trace is the inverse of NewWitness. It finds what is missing, but leaves it to [bmc.Certify]
// whether the steps are a run.
func (w *Witness) Trace(model *drh.Model) (*bmc.Trace, error) {
	if len(w.Steps) == 0 {
		return nil, errors.New("the witness has no steps")
	}
	if err := w.Neural.Match(networksOf(model)); err != nil {
		return nil, err
	}
	trace := &bmc.Trace{Model: model}
	for i, in := range w.Steps {
		step, err := in.read(model)
		if err != nil {
			return nil, fmt.Errorf("step %d %w", i, err)
		}
		trace.Steps = append(trace.Steps, step)
	}
	return trace, nil
}

func (in stepJSON) read(model *drh.Model) (bmc.Step, error) {
	step := bmc.Step{Duration: in.Duration, Labels: in.Labels}
	for _, v := range model.Variables {
		start, hasStart := in.Start[v.Now.Name()]
		end, hasEnd := in.End[v.Now.Name()]
		if !hasStart || !hasEnd {
			return step, fmt.Errorf("has no value for %q", v.Now.Name())
		}
		step.Start = append(step.Start, start)
		step.End = append(step.End, end)
	}
	for _, c := range model.Components {
		name := cmp.Or(in.Mode, in.Modes[c.Name])
		mode := slices.IndexFunc(c.Modes, func(m drh.Mode) bool { return m.Name == name })
		if mode < 0 {
			return step, fmt.Errorf("is in the mode %q, which the model lacks", name)
		}
		step.Modes = append(step.Modes, mode)
	}
	for _, input := range model.Inputs {
		signal, err := in.Inputs[input.Var.Name()].Read()
		if err != nil {
			return step, fmt.Errorf("has no valid signal for %q: %w", input.Var.Name(), err)
		}
		step.Inputs = append(step.Inputs, signal)
	}
	return step, nil
}
