package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// answerVersion changes only if an old answer could no longer be read as it is.
const answerVersion = 1

// An answer is the JSON for one model, or one check-sat.
type answer struct {
	Verdict   string                     `json:"verdict"`
	Reason    string                     `json:"reason,omitempty"`
	Precision float64                    `json:"precision"`
	Depth     *int                       `json:"depth,omitempty"`
	Forever   bool                       `json:"all_depths,omitempty"`
	Seconds   float64                    `json:"seconds"`
	Miss      *float64                   `json:"miss,omitempty"`
	Objective *objectiveJSON             `json:"objective,omitempty"`
	Depths    []depthJSON                `json:"depths,omitempty"`
	Witness   *witnessJSON               `json:"witness,omitempty"`
	Model     map[string]json.RawMessage `json:"model,omitzero"`
	Version   int                        `json:"version"`
}

// An infinite bound is null.
type objectiveJSON struct {
	Value *float64 `json:"value"`
	Bound *float64 `json:"bound"`
}

type depthJSON struct {
	Depth   int    `json:"depth"`
	Verdict string `json:"verdict"`
}

type witnessJSON struct {
	Steps []stepJSON `json:"steps"`
}

type stepJSON struct {
	Mode     string             `json:"mode,omitempty"`
	Modes    map[string]string  `json:"modes,omitempty"`
	Labels   []string           `json:"labels,omitzero"`
	Duration float64            `json:"duration"`
	Start    map[string]float64 `json:"start"`
	End      map[string]float64 `json:"end"`
}

func newAnswer(verdict solver.Verdict, reason error, objective *solver.Objective, precision float64, since time.Time) answer {
	a := answer{Verdict: verdict.String(), Precision: precision, Seconds: time.Since(since).Round(time.Microsecond).Seconds(), Version: answerVersion}
	if reason != nil {
		a.Reason = reason.Error()
	}
	if objective != nil {
		a.Objective = &objectiveJSON{finite(objective.Value), finite(objective.Bound)}
	}
	return a
}

func (s *session) printJSON(a answer) {
	if err := json.NewEncoder(s.out).Encode(a); err != nil {
		fmt.Fprintln(s.log, "dreach:", err)
	}
}

type jsonReport struct{ *session }

func (jsonReport) begin()          {}
func (jsonReport) depth(bmc.Depth) {}

func (r jsonReport) end(result bmc.Result) {
	a := newAnswer(result.Verdict, result.Reason, result.Objective, r.precision(), r.began)
	a.Forever = result.Forever
	for _, d := range result.Depths {
		a.Depths, a.Depth = append(a.Depths, depthJSON{d.Jumps, d.Verdict.String()}), &d.Jumps
	}
	if result.Witness != nil {
		a.Witness, a.Miss, a.Depth = newWitnessJSON(result.Witness), &result.Miss, new(len(result.Witness.Steps)-1)
	}
	r.printJSON(a)
}

// trace is the inverse of newWitnessJSON.
func (w *witnessJSON) trace(model *drh.Model) (*bmc.Trace, error) {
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
		trace.Steps = append(trace.Steps, step)
	}
	if trace.Steps == nil {
		return nil, errors.New("the witness has no steps")
	}
	return trace, nil
}

func newWitnessJSON(trace *bmc.Trace) *witnessJSON {
	w, model := &witnessJSON{}, trace.Model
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
		w.Steps = append(w.Steps, out)
	}
	return w
}
