package bmc

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A Trace is a run of a model: flows, with a jump between each and the next.
type Trace struct {
	Model *drh.Model
	Steps []Step
}

// A Step is one flow.
type Step struct {
	Modes      []int // the index of the mode of each component
	Duration   float64
	Start, End []float64 // by index of variable
	Labels     []string  // of the jump that ends it

	Inputs []solver.Signal // by index of input
}

// trace reads a run of that many jumps from the solver's values.
func (e *encoder) trace(values *solver.Model, depth int) *Trace {
	trace := &Trace{Model: e.asked}
	for i, s := range e.steps[:depth+1] {
		step := Step{Duration: values.Real(s.duration)}
		for v := range e.asked.Variables {
			step.Start = append(step.Start, values.Real(s.start[v]))
			step.End = append(step.End, values.Real(s.end[v]))
		}
		for c, mode := range s.modes {
			step.Modes = append(step.Modes, e.nearestMode(s, c, values.Real(mode)))
		}
		step.Inputs = e.signals(values, s, step.Modes)
		for _, label := range slices.Sorted(maps.Keys(s.labels)) {
			if i < depth && values.Bool(s.labels[label]) {
				step.Labels = append(step.Labels, label)
			}
		}
		trace.Steps = append(trace.Steps, step)
	}
	return trace
}

// nearestMode decodes the value of a mode variable, which may be off by δ.
func (e *encoder) nearestMode(s *step, c int, code float64) int {
	distance := func(m int) float64 { return math.Abs(terms.Approximate(e.codes[c][m]) - code) }
	return slices.MinFunc(s.possible[c], func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
}

// ModeNames returns the name of the mode of each component in step i.
func (t *Trace) ModeNames(i int) []string {
	names := make([]string, len(t.Model.Components))
	for c, component := range t.Model.Components {
		names[c] = component.Modes[t.Steps[i].Modes[c]].Name
	}
	return names
}

// Curve samples the flow of step i for drawing, in floating point. Its times run
// from 0 to the duration, and each has a state.
func (t *Trace) Curve(i int) (times []float64, states [][]float64) {
	step := t.Steps[i]
	vars, rates := make([]*smt.Term, len(step.Start)), make([]*smt.Term, len(step.Start))
	for v, variable := range t.Model.Variables {
		summands := []*smt.Term{smt.Ratio(0, 1)}
		for c, component := range t.Model.Components {
			if rate := component.Modes[step.Modes[c]].Rates[v]; rate != nil {
				summands = append(summands, rate)
			}
		}
		vars[v], rates[v] = variable.Now, smt.Add(summands...)
	}
	return solver.DrivenTrajectory(smt.NewFlow(vars, rates), step.Start, step.Duration, t.signalsByInput(i))
}
