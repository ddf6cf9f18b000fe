package viz

import (
	"fmt"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

var (
	cellPaints = map[solver.Verdict]paint{
		solver.Unsat:    {role: "cell", fill: "#a6d4c0", stroke: "#ffffff", width: 0.5},
		solver.DeltaSat: {role: "cell", fill: "#f5b9a8", stroke: "#ffffff", width: 0.5},
		solver.Unknown:  {role: "cell", fill: "#8d95a0", stroke: "#ffffff", width: 0.5},
	}
	startPaint = paint{role: "start", stroke: "#7c2410", width: 3.5}
)

// Heights of maps, in pixels.
const (
	lineMapHeight  = 44
	planeMapHeight = 440
	sliceHeight    = 190
)

// mostSlices is the number of steps that an axis of three has by default.
const mostSlices = 8

// mapSection draws a map of one or two axes whole. Of more, it draws slices across the third.
func mapSection(model *drh.Model, m *explore.Map) section {
	s := section{Title: "Map", Class: "map"}
	switch len(m.Axes) {
	case 1:
		s.Class = "map line"
		s.Figures = []*figure{plane(model, m, nil, lineMapHeight)}
	case 2:
		s.Figures = []*figure{plane(model, m, nil, planeMapHeight)}
	default:
		s.Class = "map slices"
		s.Figures = slicesOf(model, m)
		s.Caption = "Each slice has " + m.Axes[0].Name + " across and " + m.Axes[1].Name + " upward."
	}
	s.explain("proved unreachable", cellPaints[solver.Unsat])
	s.explain("holds a witness", cellPaints[solver.DeltaSat])
	s.explain("undecided", cellPaints[solver.Unknown])
	s.explain("start of a witness", startPaint)
	return s
}

// slicesOf spreads slices over the third axis. Each is one step thick, and in the middle of any further axis.
func slicesOf(model *drh.Model, m *explore.Map) (figures []*figure) {
	across := m.Axes[2]
	count := min(across.Steps, mostSlices)
	for k := range count {
		steps := []int{k * (across.Steps - 1) / max(count-1, 1)}
		for _, a := range m.Axes[3:] {
			steps = append(steps, a.Steps/2)
		}
		var where []string
		for i, step := range steps {
			a := m.Axes[2+i]
			where = append(where, fmt.Sprintf("%s from %s to %s", a.Name, prose.Number(a.At(step)), prose.Number(a.At(step+1))))
		}
		f := plane(model, m, steps, sliceHeight)
		f.title = f.y.label + ", for " + strings.Join(where, ", ")
		figures = append(figures, f)
	}
	return figures
}

// plane draws the cells that hold the given steps of the axes after the first two.
func plane(model *drh.Model, m *explore.Map, steps []int, height int) *figure {
	axisOf := func(a explore.Axis) axis {
		return axis{label: labelOf(variablesOf(model)[a.Variable]), span: span{a.Lo, a.Hi}}
	}
	f := &figure{x: axisOf(m.Axes[0]), y: axis{span: span{0, 1}, rows: []string{""}}, height: height}
	if len(m.Axes) > 1 {
		f.y = axisOf(m.Axes[1])
	}
	layers := map[solver.Verdict]layer{}
	var starts [][]point
	for index, c := range m.Cells {
		isCut, startsHere := true, c.Witness != nil
		for i, step := range steps {
			a := m.Axes[2+i]
			isCut = isCut && c.Box[2+i][0] <= step && step < c.Box[2+i][1]
			startsHere = startsHere && a.At(step) <= m.Point(c, 2+i) && m.Point(c, 2+i) <= a.At(step+1)
		}
		if !isCut {
			continue
		}
		y := f.y.span
		if len(m.Axes) > 1 {
			y = m.Range(c, 1)
		}
		l := layers[c.Verdict]
		l.paths, l.cells = append(l.paths, rectangle(m.Range(c, 0), y)), append(l.cells, index)
		layers[c.Verdict] = l
		switch {
		case startsHere && len(m.Axes) > 1:
			starts = append(starts, []point{{m.Point(c, 0), m.Point(c, 1)}})
		case startsHere:
			starts = append(starts, []point{{m.Point(c, 0), y.middle()}})
		}
	}
	for _, verdict := range []solver.Verdict{solver.Unsat, solver.DeltaSat, solver.Unknown} {
		if l, found := layers[verdict]; found {
			l.paint = cellPaints[verdict]
			f.layers = append(f.layers, l)
		}
	}
	f.add(startPaint, starts...)
	return f
}

// A cellRun is what a click on a cell shows.
type cellRun struct {
	Cell int
	section
}

const (
	// mostCellFigures, of about 2 kB each, are shared among the witnesses.
	mostCellFigures = 1800
	figuresPerCell  = 3
	cellRunHeight   = 110
)

var cellRunDetail = detail{columns: 300, share: 3e-3, points: 200}

// cellRuns draws the witnesses of a map, or none if there are too many.
func (p *Page) cellRuns() (runs []cellRun, err error) {
	m := p.Map
	for i, c := range m.Cells {
		if c.Witness != nil {
			runs = append(runs, cellRun{Cell: i})
		}
	}
	if len(runs) == 0 || len(runs) > mostCellFigures {
		return nil, nil
	}
	goal := newTarget(p.Model)
	subjects := p.chooseSubjects(goal)
	quantities := subjects.first[:min(len(subjects.first), figuresPerCell, mostCellFigures/len(runs))]
	for i := range runs {
		cell := m.Cells[runs[i].Cell]
		c := course{model: p.Model, goal: goal, traces: []*bmc.Trace{cell.Witness}, isWitness: true}
		c.setTime(0)
		all, err := c.observe(quantities, func(int) detail { return cellRunDetail })
		if err != nil {
			return nil, err
		}
		for _, s := range all {
			runs[i].Figures = append(runs[i].Figures, c.figure(s, cellRunHeight))
		}
		var start []string
		for k, a := range m.Axes {
			start = append(start, a.Name+" = "+prose.Number(m.Point(cell, k)))
		}
		jumps := len(cell.Witness.Steps) - 1
		runs[i].Caption = fmt.Sprintf("From %s, this run reaches the goal after %s.",
			strings.Join(start, ", "), prose.Jumps(jumps, jumps))
	}
	return runs, nil
}
