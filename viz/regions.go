package viz

import (
	"encoding/json"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

const (
	enclosureColor = "#9dbfe3"
	goalColor      = "#f3b9b1"
)

func outlineSection(model *drh.Model, outline *bmc.Outline) section {
	s := section{
		Title: "Proved enclosures", Class: "times", Caption: "A goal also needs its mode, and the right values of the other variables.",
		Legend: []swatch{{"every run stays in here", enclosureColor}, {"values that a goal state may have", goalColor}},
	}
	clock, end := len(model.Variables), 1e-9
	for _, box := range outline.Boxes {
		end = max(end, min(box[clock][1], 1e300))
	}
	for v, variable := range model.Variables {
		var rects []rect
		for _, values := range outline.Goal[v] {
			rects = append(rects, rect{X: span{0, end}, Y: values, Color: goalColor})
		}
		lo, hi := variable.Range.Bounds()
		limits := span{max(lo, -1e300), min(hi, 1e300)}
		rects = append(rects, columns(outline.Boxes, v, end, limits)...)
		s.Figures = append(s.Figures, newFigure("time", variable.Now.Name(), nil, rects, nil).overTime())
	}
	return s
}

// columns covers the boxes by a bounded number of rectangles. What has no bound is drawn up
// to the limits.
func columns(boxes [][][2]float64, v int, end float64, limits span) (rects []rect) {
	const count = 440
	spans := make([][]span, count)
	for _, box := range boxes {
		y, times := span(box[v]), box[len(box)-1]
		if !(y.length() < 1e3*(1+limits.length())) {
			y = span{max(y[0], limits[0]), min(y[1], limits[1])}
		}
		for k := int(max(times[0], 0) / end * count); k < count && float64(k) <= times[1]/end*count; k++ {
			joined := y
			spans[k] = slices.DeleteFunc(spans[k], func(other span) bool {
				touches := other[0] <= y[1] && y[0] <= other[1]
				if touches {
					joined = span{min(joined[0], other[0]), max(joined[1], other[1])}
				}
				return touches
			})
			spans[k] = append(spans[k], joined)
		}
	}
	for k, column := range spans {
		for _, y := range column {
			if !math.IsInf(y.length(), 0) {
				rects = append(rects, rect{X: span{end * float64(k) / count, end * float64(k+1) / count}, Y: y, Color: enclosureColor})
			}
		}
	}
	return rects
}

var verdictColors = map[solver.Verdict]string{solver.Unsat: "#9ccfb0", solver.DeltaSat: "#8fb4e0", solver.Unknown: "#f2c14e"}

// mapSection draws a map with one or two axes.
func mapSection(m *explore.Map) section {
	s := section{Title: "Map", Class: "map", Caption: "Click on a cell that holds a witness to see its run."}
	for _, verdict := range []solver.Verdict{solver.Unsat, solver.DeltaSat, solver.Unknown} {
		s.Legend = append(s.Legend, swatch{explore.Label(verdict), verdictColors[verdict]})
	}
	var rects []rect
	for _, c := range m.Cells {
		rects = append(rects, rect{X: m.Range(c, 0), Y: m.Range(c, len(m.Axes)-1), Color: verdictColors[c.Verdict], band: len(m.Axes) == 1})
	}
	f := newFigure(m.Axes[0].Name, "", nil, rects, nil)
	if f.Width, f.Height, f.strip = 960, 90, true; len(m.Axes) == 2 {
		f.Width, f.Height, f.strip, f.YLabel = 640, 520, false, m.Axes[1].Name
	}
	s.Figures = []*figure{f}
	return s
}

// cellRuns returns, for the page's script, the run of each cell in the order of the map.
func cellRuns(model *drh.Model, m *explore.Map) (template.JS, error) {
	type run struct {
		Text   string
		Points [][]json.Number // the time, then each variable
	}
	data := struct {
		Names []string
		Runs  []*run
	}{}
	for _, v := range model.Variables {
		data.Names = append(data.Names, v.Now.Name())
	}
	for _, c := range m.Cells {
		if data.Runs = append(data.Runs, nil); c.Witness == nil {
			continue
		}
		var start []string
		for i, a := range m.Axes {
			start = append(start, a.Name+" = "+prose.Number(m.Point(c, i)))
		}
		jumps := len(c.Witness.Steps) - 1
		r := &run{Text: fmt.Sprintf("From %s, this run reaches the goal after %s.", strings.Join(start, ", "), prose.Jumps(jumps, jumps))}
		for _, f := range sample(c.Witness, 60) {
			for k, t := range f.times {
				point := []json.Number{rounded(t, 4)}
				for _, x := range f.states[k] {
					point = append(point, rounded(x, 4))
				}
				r.Points = append(r.Points, point)
			}
		}
		data.Runs[len(data.Runs)-1] = r
	}
	text, err := json.Marshal(data)
	return template.JS(text), err
}
