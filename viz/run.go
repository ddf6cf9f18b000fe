package viz

import (
	"cmp"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/prose"
)

// A flow is one step of a run, sampled, on the clock of the whole run.
type flow struct {
	mode   string
	times  []float64
	states [][]float64
}

// sample keeps at most about that many points of a run, and both ends of each flow.
func sample(trace *bmc.Trace, most int) (flows []flow) {
	elapsed := 0.0
	for i, step := range trace.Steps {
		times, states := trace.Curve(i)
		f, stride := flow{mode: prose.Mode(trace, i)}, 1+len(times)/max(most/len(trace.Steps), 12)
		for k := 0; k < len(times)-1 || k == 0 && times != nil; k += stride {
			f.times, f.states = append(f.times, elapsed+times[k]), append(f.states, states[k])
		}
		elapsed += step.Duration
		f.times, f.states = append(f.times, elapsed), append(f.states, step.End)
		flows = append(flows, f)
	}
	return flows
}

// Pale colours that stay apart for most kinds of colour blindness.
var modeColors = []string{"#d7e8f7", "#fde4c8", "#d5efdc", "#f3dbea", "#fbf3c2", "#dedcf3", "#d2eff0", "#e9e2d8"}

const mostPoints = 8000

// runSections draws each variable over time, and two of them against each other. Bands
// and marks are drawn only for a single run.
func runSections(model *drh.Model, traces []*bmc.Trace) []section {
	var runs [][]flow
	for _, trace := range traces {
		runs = append(runs, sample(trace, mostPoints/len(traces)))
	}
	over := section{Title: "Over time", Class: "times"}
	var bands []rect
	var marks []float64
	if len(runs) == 1 {
		over.Caption = "Bands show the mode, and dashed lines the jumps."
		for i, f := range runs[0] {
			label := "mode " + f.mode
			at := slices.IndexFunc(over.Legend, func(s swatch) bool { return s.Label == label })
			if at < 0 {
				at, over.Legend = len(over.Legend), append(over.Legend, swatch{label, modeColors[len(over.Legend)%len(modeColors)]})
			}
			bands = append(bands, rect{X: span{f.times[0], f.times[len(f.times)-1]}, Color: over.Legend[at].Color, band: true})
			if i > 0 {
				marks = append(marks, f.times[0])
			}
		}
	}
	for v, variable := range model.Variables {
		lines := curves(runs, func(f flow, k int) point { return point{f.times[k], f.states[k][v]} })
		over.Figures = append(over.Figures, newFigure("time", variable.Now.Name(), lines, bands, marks).overTime())
	}
	if len(model.Variables) < 2 {
		return []section{over}
	}
	x, y := liveliest(over.Figures)
	lines := curves(runs, func(f flow, k int) point { return point{f.states[k][x], f.states[k][y]} })
	phase := newFigure(over.Figures[x].YLabel, over.Figures[y].YLabel, lines, nil, nil)
	phase.Axes = []int{x, y}
	return []section{over, {Title: "Phase plot", Class: "phase", Figures: []*figure{phase}}}
}

func curves(runs [][]flow, at func(flow, int) point) (lines [][]point) {
	for _, run := range runs {
		var line []point
		for _, f := range run {
			for k := range f.times {
				line = append(line, at(f, k))
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// liveliest returns the two variables that travel furthest for their range, in their
// order. Clocks and counters only ever go one way, so they come last.
func liveliest(figures []*figure) (x, y int) {
	order, travel := make([]int, len(figures)), make([]float64, len(figures))
	for v, f := range figures {
		order[v] = v
		for _, line := range f.lines {
			for k := 1; k < len(line); k++ {
				if line[k][0] > line[k-1][0] {
					travel[v] += (line[k-1][1] - min(line[k][1], line[k-1][1])) / f.Y.length()
					travel[v] += (line[k][1] - min(line[k][1], line[k-1][1])) / f.Y.length() / 100
				}
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(travel[b], travel[a]) })
	return min(order[0], order[1]), max(order[0], order[1])
}
