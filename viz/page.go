// Package viz draws the answer for a model: as one HTML page, as a figure, or as a table.
//
// It promises that a picture shows the question first, that no curve is off by more than a pixel, and that names
// stay text. Only an envelope is proved: it is the interval value of a quantity over the boxes of a [bmc.Outline].
// Curves are followed anew in floating point. It assumes that all parts of a [Page] belong to its model.
//
// Each picture is first a figure: layers of paths in the units of two axes. SVG and files are drawn from that, and
// ECharts from the SVG, so all three agree.
package viz

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/prose"
)

// A Page says what was asked of a model, and what was found.
type Page struct {
	Name    string // of the model's file
	Model   *drh.Model
	Options bmc.Options
	Defines []string // as given to [drh.Options]

	// Minimized or Maximized is the text of the objective, if there was one.
	Minimized, Maximized string

	Result   bmc.Result
	Warnings []string

	// Show, unless it is nil, is what to draw and to write, in place of the default choice.
	Show []drh.Quantity

	// Steps, unless it is 0, gives each run of the table that many even steps of time.
	Steps int

	// Outline, unless it is nil, is drawn for a result that has no witness.
	Outline *bmc.Outline

	// Examples are sample runs to draw for a result that has no witness, inside the outline if there is one.
	Examples []bmc.Sample

	// Samples, unless it is nil, is shown in place of the result.
	Samples []bmc.Sample

	// Map is set only by dreach explore, and is shown in place of the result.
	Map *explore.Map

	// ECharts, unless it is nil, is a copy of echarts.min.js to put into the page.
	// Otherwise the page loads a pinned release from the web. It also holds each chart
	// as SVG, which shows if that fails.
	ECharts []byte
}

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	style string
	//go:embed page.js
	script string

	pageTemplate = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("page").Parse(pageText))
	})
)

// A view is what the template shows. All text in it is escaped there.
type view struct {
	Name, Verdict       string
	Sentences, Warnings []string
	Question            [][2]string
	Sections            []section
	CellRuns            []cellRun
	Diagrams            []*diagram
	Tables              []table
	IsMap, HasPath      bool

	Style           template.CSS
	Script, ECharts template.JS
}

type table struct {
	Title string
	Rows  [][]string // the first is the heading
}

// WriteHTML writes the page as one file.
func (p *Page) WriteHTML(w io.Writer) error {
	sections, err := p.sections(true)
	if err != nil {
		return err
	}
	witness := p.Result.Witness
	v := view{
		Name: p.Name, Verdict: p.Result.Verdict.String(), Warnings: p.Warnings, Question: p.question(),
		Sections: sections, Diagrams: diagrams(p.Model, witness), IsMap: p.Map != nil, HasPath: witness != nil,
		Style: template.CSS(style), Script: template.JS(script),
	}
	if !v.IsMap {
		v.ECharts = inline(p.ECharts)
	}
	switch {
	case p.Map != nil:
		v.Verdict, v.Sentences = "map", p.Map.Sentences()
		if len(p.Map.Axes) > 2 {
			v.Tables = []table{{"Cells", p.Map.Rows(prose.Number)}}
		}
		v.CellRuns, err = p.cellRuns()
	case p.Samples != nil:
		var arrivals []observe.Arrival
		arrivals, err = observe.Arrivals(p.Model, p.Samples, p.Options.MinDepth)
		v.Verdict, v.Sentences = "simulation", prose.Simulation(arrivals)
		v.Tables = []table{{"Runs", prose.Samples(p.Samples, arrivals)}}
	default:
		v.Sentences = prose.Answer(p.Result, p.Options, p.Minimized, p.Maximized)
		v.Tables = tablesOf(witness)
	}
	if err != nil {
		return err
	}
	return pageTemplate().Execute(w, v)
}

func tablesOf(witness *bmc.Trace) []table {
	if witness == nil {
		return nil
	}
	tables := []table{{"Steps", prose.Steps(witness, prose.Number)}}
	if signals := prose.Signals(witness, prose.Number, true); signals != nil {
		tables = append(tables, table{"Inputs", signals})
	}
	return tables
}

// sections returns the figures. Unless it is for the whole page, it stops after the first ones.
func (p *Page) sections(wholePage bool) ([]section, error) {
	if p.Map != nil {
		return []section{mapSection(p.Model, p.Map)}, nil
	}
	c, err := p.course()
	if err != nil || c.traces == nil && c.outline == nil {
		return nil, err
	}
	subjects := p.chooseSubjects(c.goal)
	if !wholePage {
		subjects.others = nil
	}
	overTime, err := c.section(subjects)
	if err != nil || !wholePage || c.outline != nil {
		return []section{overTime}, err
	}
	phase, err := c.phase(subjects.first, overTime.Figures, p.Show != nil)
	return append([]section{overTime}, phase...), err
}

func (p *Page) course() (*course, error) {
	c := &course{model: p.Model, goal: newTarget(p.Model), traces: p.traces(), isWitness: p.Result.Witness != nil}
	if c.traces == nil {
		c.outline, c.traces = p.Outline, tracesOf(p.Examples)
	}
	for i := 0; c.outline != nil && i < len(c.traces); i++ {
		steps := c.traces[i].Steps
		c.traces[i].Steps = steps[:min(len(steps), c.outline.Jumps+1)]
	}
	limit := math.Inf(1)
	if p.Options.TimeLimit != nil {
		limit, _ = p.Options.TimeLimit.Float64()
	}
	c.setTime(limit)
	if c.isWitness || c.outline != nil {
		return c, nil
	}
	arrivals, err := observe.Arrivals(p.Model, p.Samples, p.Options.MinDepth)
	for i, a := range arrivals {
		if p.Samples[i].Steps != nil {
			c.arrives = append(c.arrives, a.Reached)
		}
	}
	return c, err
}

func (p *Page) traces() []*bmc.Trace {
	if p.Result.Witness != nil {
		return []*bmc.Trace{p.Result.Witness}
	}
	return tracesOf(p.Samples)
}

func tracesOf(samples []bmc.Sample) (traces []*bmc.Trace) {
	for _, s := range samples {
		if s.Steps != nil {
			traces = append(traces, &s.Trace)
		}
	}
	return traces
}

// inline keeps a library from ending the script element that holds it. In JavaScript
// these sequences stand only in strings, patterns and comments, where \x3C means <.
func inline(library []byte) template.JS {
	if library == nil {
		return ""
	}
	return template.JS(regexp.MustCompile(`<(/(?i:script)|!--)`).ReplaceAll(library, []byte(`\x3C$1`)))
}

// question returns what was asked, as rows of a name and a text.
func (p *Page) question() [][2]string {
	var goals []string
	for _, g := range p.Model.Goals {
		goals = append(goals, g.Text)
	}
	var ranges string
	if p.Options.RangesAlways {
		ranges = "hold throughout each flow"
	}
	rows := [][2]string{
		{"Goal", strings.Join(goals, "  or  ")},
		{"Start", p.Model.InitText},
		{"Parameters", parameters(p.Model, p.Map)},
		{"Runs with", prose.Asked(p.Result, p.Options)},
		{"Minimise", p.Minimized},
		{"Maximise", p.Maximized},
		{"Given", strings.Join(p.Defines, ", ")},
		{"Path", strings.Join(p.Options.Path, ", ")},
		{"Ranges", ranges},
		{"By depth", byDepth(p.Result.Depths)},
	}
	return slices.DeleteFunc(rows, func(row [2]string) bool { return row[1] == "" })
}

// parameters lists the ranges of those that are not axes of the map, which may be nil.
func parameters(model *drh.Model, m *explore.Map) string {
	var list []string
	for v, variable := range model.Variables {
		lo, hi := variable.Range.Bounds()
		isAxis := m != nil && slices.ContainsFunc(m.Axes, func(a explore.Axis) bool { return a.Variable == v })
		if !isAxis && (isDrawable(lo) || isDrawable(hi)) && model.IsParameter(v) {
			list = append(list, fmt.Sprintf("%s in [%v, %v]", variable.Now.Name(), lo, hi))
		}
	}
	return strings.Join(list, ", ")
}

// byDepth joins the depths that have the same verdict. It says nothing if all have.
func byDepth(depths []bmc.Depth) string {
	var parts []string
	for len(depths) > 0 {
		first := depths[0]
		count := slices.IndexFunc(depths, func(d bmc.Depth) bool { return d.Verdict != first.Verdict })
		if count < 0 {
			count = len(depths)
		}
		jumps := strconv.Itoa(first.Jumps)
		if count > 1 {
			jumps += " to " + strconv.Itoa(depths[count-1].Jumps)
		}
		parts = append(parts, jumps+": "+first.Verdict.String())
		depths = depths[count:]
	}
	if len(parts) < 2 {
		return ""
	}
	return strings.Join(parts, ";  ")
}
