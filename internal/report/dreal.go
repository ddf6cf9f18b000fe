package report

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/bmc"
)

// A Value is that of one variable of a formula.
type Value struct {
	Name  string
	Value float64
}

// Box returns the text of dReal3's .model file. Each side is a point.
func Box(values []Value) string {
	lines := make([]string, len(values))
	for i, v := range values {
		lines[i] = fmt.Sprintf("\t%s : [%[2]v, %[2]v]", v.Name, v.Value)
	}
	return "delta-sat with the following box:\n" + strings.Join(lines, ";\n") + "\n"
}

// WitnessBox is like [Box], for the variables of the formula that dReach wrote for a run.
func WitnessBox(witness *bmc.Trace) string {
	var values []Value
	for i, step := range witness.Steps {
		for c, component := range witness.Model.Components {
			name := fmt.Sprint("mode_", i)
			if component.Name != "" {
				name = fmt.Sprintf("mode_%s_%d", component.Name, i)
			}
			values = append(values, Value{name, float64(modeNumber(witness, i, c))})
		}
		values = append(values, Value{fmt.Sprint("time_", i), step.Duration})
		for v, variable := range witness.Model.Variables {
			name := fmt.Sprint(variable.Now.Name(), "_", i)
			values = append(values, Value{name + "_0", step.Start[v]}, Value{name + "_t", step.End[v]})
		}
	}
	return Box(values)
}

// modeNumber is the name of a mode if that is a number, or else its place, from 1.
func modeNumber(witness *bmc.Trace, step, component int) int {
	if number, err := strconv.Atoi(witness.ModeNames(step)[component]); err == nil {
		return number
	}
	return witness.Steps[step].Modes[component] + 1
}

type traceJSON struct {
	Key    string      `json:"key"`
	Mode   int         `json:"mode"`
	Step   int         `json:"step"`
	Values []pieceJSON `json:"values"`
}

type pieceJSON struct {
	Time      [2]float64 `json:"time"`
	Enclosure [2]float64 `json:"enclosure"`
}

// Traces returns the text of the file that dReal3 wrote for --visualize, or "" if the curves
// are not finite. What it calls an enclosure is here the span of two neighbouring samples.
func Traces(witness *bmc.Trace) string {
	var flows [][]traceJSON
	for i := range witness.Steps {
		times, states := witness.Curve(i)
		var flow []traceJSON
		for v, variable := range witness.Model.Variables {
			trace := traceJSON{Key: fmt.Sprintf("%s_%d_0", variable.Now.Name(), i), Mode: modeNumber(witness, i, 0), Step: i}
			for k := range times {
				before := max(k-1, 0)
				from, to := states[before][v], states[k][v]
				span := [2]float64{min(from, to), max(from, to)}
				trace.Values = append(trace.Values, pieceJSON{[2]float64{times[before], times[k]}, span})
			}
			flow = append(flow, trace)
		}
		flows = append(flows, flow)
	}
	text, err := json.Marshal(map[string][][]traceJSON{"traces": flows})
	if err != nil {
		return ""
	}
	return string(text) + "\n"
}
