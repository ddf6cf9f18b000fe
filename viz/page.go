// Package viz draws the answer for a model: as one HTML page, as a figure, or as a table.
package viz

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"regexp"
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

	pageTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(pageText)) })
)

// A view is what the template shows. All text in it is escaped there.
type view struct {
	Name, Verdict       string
	Sentences, Warnings []string
	Question            [][2]string
	Sections            []section
	Tables              []table

	Style                 template.CSS
	Script, ECharts, Runs template.JS
}

// A section is a row of figures with one legend.
type section struct {
	Title, Caption string
	Legend         []swatch
	Figures        []*figure
	Class          string
}

type swatch struct{ Label, Color string }

type table struct {
	Title string
	Rows  [][]string // the first is the heading
}

// WriteHTML writes the page as one file.
func (p *Page) WriteHTML(w io.Writer) (err error) {
	v := view{
		Name: p.Name, Verdict: p.Result.Verdict.String(), Warnings: p.Warnings, Question: p.question(),
		Sentences: prose.Answer(p.Result, p.Options, p.Minimized, p.Maximized),
		Style:     template.CSS(style), Script: template.JS(script), ECharts: inline(p.ECharts),
	}
	switch v.Sections = p.sections(); {
	case p.Map != nil:
		v.Verdict, v.Sentences = "map", p.Map.Sentences()
		if v.Sections == nil {
			v.Tables = []table{{"Cells", p.Map.Rows(prose.Number)}}
		} else if v.Runs, err = cellRuns(p.Model, p.Map); err != nil {
			return err
		}
	case p.Samples != nil:
		arrivals, _ := observe.Arrivals(p.Model, p.Samples, p.Options.MinDepth)
		v.Verdict, v.Sentences, v.Tables = "simulation", prose.Simulation(arrivals), []table{{"Runs", prose.Samples(p.Samples, arrivals)}}
	case p.Result.Witness != nil:
		v.Tables = []table{{"Steps", prose.Steps(p.Result.Witness, prose.Number)}}
	}
	return pageTemplate().Execute(w, v)
}

func (p *Page) sections() []section {
	switch traces := p.traces(); {
	case p.Map != nil && len(p.Map.Axes) <= 2:
		return []section{mapSection(p.Map)}
	case traces != nil:
		return runSections(p.Model, traces)
	case p.Outline != nil:
		return []section{outlineSection(p.Model, p.Outline)}
	}
	return nil
}

func (p *Page) traces() (traces []*bmc.Trace) {
	if p.Result.Witness != nil {
		return []*bmc.Trace{p.Result.Witness}
	}
	for _, s := range p.Samples {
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

func (p *Page) question() (rows [][2]string) {
	var goals []string
	for _, g := range p.Model.Goals {
		goals = append(goals, g.Text)
	}
	rows = [][2]string{{"Start", p.Model.InitText}, {"Goal", strings.Join(goals, "  or  ")}, {"Depth", prose.Asked(p.Result, p.Options)}}
	for _, row := range [][2]string{{"Minimise", p.Minimized}, {"Maximise", p.Maximized}, {"Macros", strings.Join(p.Defines, ", ")}, {"Path", strings.Join(p.Options.Path, ", ")}} {
		if row[1] != "" {
			rows = append(rows, row)
		}
	}
	if p.Options.RangesAlways {
		rows = append(rows, [2]string{"Ranges", "hold throughout each flow"})
	}
	var depths []string
	for i, all := 0, p.Result.Depths; i < len(all); i++ {
		first := all[i]
		for i+1 < len(all) && all[i+1].Verdict == first.Verdict {
			i++
		}
		if all[i] == first {
			depths = append(depths, fmt.Sprintf("%d: %v", first.Jumps, first.Verdict))
		} else {
			depths = append(depths, fmt.Sprintf("%d to %d: %v", first.Jumps, all[i].Jumps, first.Verdict))
		}
	}
	if depths != nil {
		rows = append(rows, [2]string{"By depth", strings.Join(depths, ";  ")})
	}
	return rows
}
