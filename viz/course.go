package viz

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/prose"
)

// A course is what happens over time: some runs, and perhaps a proved outline of all.
type course struct {
	model     *drh.Model
	goal      *target
	traces    []*bmc.Trace
	arrives   []bool // by trace; nil unless the runs are samples
	isWitness bool
	outline   *bmc.Outline
	time      axis
}

var (
	// The first figures bear zooming in by a factor of five or so.
	fineDetail = detail{columns: 4000, share: 4e-4, points: 30_000}

	// The others are right to the pixel, and share their points, of a dozen bytes each.
	plainDetail = detail{columns: 900, share: 1e-3, points: 120_000}
)

// Heights of figures, in pixels.
const (
	leadingHeight = 210
	usualHeight   = 120
	rowHeight     = 18
)

// mostJumpLines is as many as leave the curves visible.
const mostJumpLines = 40

// setTime makes the axis of time hold the runs and the outline, up to a limit.
func (c *course) setTime(limit float64) {
	end := 0.0
	for _, trace := range c.traces {
		end = max(end, observe.Duration(trace))
	}
	for i := 0; c.outline != nil && i < len(c.outline.Boxes); i++ {
		box := c.outline.Boxes[i]
		for _, t := range box[len(box)-1] {
			if isDrawable(t) {
				end = max(end, min(t, limit))
			}
		}
	}
	if end < 1e-300 {
		end = 1
	}
	c.time = axis{label: withUnit("time", c.model.TimeUnit), span: span{0, end}}
}

// observe returns a series for each quantity.
func (c *course) observe(quantities []drh.Quantity, detailOf func(i int) detail) ([]*series, error) {
	observer, err := observe.New(c.model, valuesOf(quantities))
	if err != nil {
		return nil, err
	}
	all := make([]*series, len(quantities))
	for i, q := range quantities {
		all[i] = newSeries(q, detailOf(i), c.time.span[1])
	}
	for _, trace := range c.traces {
		record(observer, trace, all)
	}
	if c.outline != nil {
		enclose(observer, c.outline.Boxes, all)
	}
	return all, nil
}

// section draws the subjects over time.
func (c *course) section(subjects subjects) (section, error) {
	all, err := c.observe(slices.Concat(subjects.first, subjects.others), func(i int) detail {
		d := fineDetail
		d.points = min(d.points, mostFirst*d.points/len(subjects.first))
		if i >= len(subjects.first) {
			d = plainDetail
			d.points = min(d.points/len(subjects.others), fineDetail.points)
		}
		return d
	})
	if err != nil {
		return section{}, err
	}
	s := section{Title: "Over time", Class: "times"}
	isPartial := false
	for i, one := range all {
		height := usualHeight
		if i == 0 {
			height = leadingHeight
		}
		f := c.figure(one, height)
		if i < len(subjects.first) {
			s.Figures = append(s.Figures, f)
			isPartial = isPartial || c.goal.region(c.goal.clock, one.Name).isPartial
		} else {
			s.Others = append(s.Others, f)
		}
	}
	s.explainGoal(isPartial)
	c.explainRuns(&s)
	if len(c.traces) == 1 && c.outline == nil {
		c.addModes(&s)
	}
	if c.outline != nil {
		s.Title = "Proved enclosures"
		s.Caption = "No run with " + prose.Jumps(0, c.outline.Jumps) + " leaves the envelope."
		if observe.HasNoJumps(c.model) {
			s.Caption = "No run leaves the envelope."
		}
	}
	if c.outline != nil && slices.ContainsFunc(all, c.meetsGoal) {
		s.Caption += " It is coarser than the proof, which has also ruled out the part of it that is in the goal."
	}
	return s, nil
}

// meetsGoal says whether an envelope holds states that are in the goal.
func (c *course) meetsGoal(s *series) bool {
	goal := c.goal.region(c.goal.clock, s.Name)
	if goal.isPartial || goal.alternatives == nil {
		return false
	}
	for k, column := range s.envelope.columns {
		for _, values := range column {
			if goal.holds(s.envelope.timeOf(k), values[0]) || goal.holds(s.envelope.timeOf(k), values[1]) {
				return true
			}
		}
	}
	return false
}

func (c *course) figure(s *series, height int) *figure {
	goal := c.goal.region(c.goal.clock, s.Name)
	y, note := s.axis(goal)
	f := &figure{x: c.time, y: y, height: height}
	if note != "" {
		f.title = y.label + ": " + note
	}
	goal.draw(f)
	if s.envelope != nil {
		f.add(envelopePaint, s.envelope.polygons(y, plainDetail.share)...)
	}
	if !s.isWhole {
		f.add(spreadPaint, s.spread.polygons(y, plainDetail.share)...)
	}
	if len(c.traces) == 1 && c.outline == nil {
		f.add(jumpPaint, jumpLines(c.traces[0], y)...)
	}
	for i, pieces := range s.runs {
		f.add(c.paintOf(i), pieces...)
	}
	if c.isWitness && s.isWhole && s.runs[0] != nil {
		last := s.runs[0][len(s.runs[0])-1]
		f.add(endPaint, last[len(last)-1:])
	}
	return f
}

func (c *course) paintOf(run int) paint {
	switch {
	case len(c.traces) == 1 && c.outline == nil:
		return runPaint
	case c.arrives != nil && c.arrives[run]:
		return arrivingPaint
	}
	return samplePaint
}

func jumpLines(trace *bmc.Trace, y axis) (lines [][]point) {
	jumps := len(trace.Steps) - 1
	elapsed := 0.0
	for i := 0; i < jumps && jumps <= mostJumpLines; i++ {
		elapsed += trace.Steps[i].Duration
		lines = append(lines, []point{{elapsed, y.span[0]}, {elapsed, y.span[1]}})
	}
	return lines
}

func (c *course) explainRuns(s *section) {
	s.explain("proved envelope of all runs", envelopePaint)
	s.explain("sample run", samplePaint)
	s.explain("sample run that reaches the goal", arrivingPaint)
	if c.isWitness {
		s.explain("witness", runPaint)
	} else {
		s.explain("sample run", runPaint)
	}
	s.explain("its end", endPaint)
	s.explain("jump", jumpPaint)
	const label = "all values of the %s, where lines would be too dense"
	isDense := func(f *figure) bool { return f.uses(spreadPaint) }
	if slices.ContainsFunc(slices.Concat(s.Figures, s.Others), isDense) {
		runs := "run"
		if len(c.traces) > 1 {
			runs = fmt.Sprint(len(c.traces), " runs")
		}
		s.Legend = append(s.Legend, swatch{fmt.Sprintf(label, runs), spreadPaint})
	}
}

// modeColors are pale, so that a mode's name can stand on them.
var modeColors = []string{
	"#a9cdee", "#f9c98f", "#a8dbb8", "#e5b3d3", "#f2e47f", "#bdb8e8", "#9edcdf", "#d2c3ab", "#c9cdd2", "#cfe39b",
}

// A palette gives modes of the same name the same colour.
type palette struct{ names []string }

func (p *palette) paintOf(mode string) paint {
	if !slices.Contains(p.names, mode) {
		p.names = append(p.names, mode)
	}
	return paint{role: "mode", fill: modeColors[slices.Index(p.names, mode)%len(modeColors)]}
}

// paletteOf gives out the colours in the order of a run.
func paletteOf(trace *bmc.Trace) *palette {
	p := &palette{}
	for _, step := range trace.Steps {
		for c, component := range trace.Model.Components {
			if len(component.Modes) > 1 {
				p.paintOf(component.Modes[step.Modes[c]].Name)
			}
		}
	}
	return p
}

// Limits on the strips of modes.
const (
	mostStrips       = 24
	longestStripName = 14
)

// addModes adds a strip for each component that has several modes.
func (c *course) addModes(s *section) {
	trace := c.traces[0]
	colors := paletteOf(trace)
	f := &figure{x: c.time, title: "mode"}
	for i, component := range slices.Backward(c.model.Components[:min(len(c.model.Components), mostStrips)]) {
		if len(component.Modes) == 1 {
			continue
		}
		row := float64(len(f.y.rows))
		f.y.rows = append(f.y.rows, shorten(cmp.Or(component.Name, " "), longestStripName))
		boxes := make([][][]point, len(component.Modes))
		from, elapsed := 0.0, 0.0
		for k, step := range trace.Steps {
			elapsed += step.Duration
			if mode := step.Modes[i]; k+1 == len(trace.Steps) || trace.Steps[k+1].Modes[i] != mode {
				boxes[mode] = append(boxes[mode], rectangle(span{from, elapsed}, span{row + 0.08, row + 0.92}))
				from = elapsed
			}
		}
		for m, mode := range component.Modes {
			if boxes[m] != nil {
				f.add(colors.paintOf(mode.Name), boxes[m]...)
			}
		}
	}
	if f.y.rows == nil {
		return
	}
	f.y.span = span{0, float64(len(f.y.rows))}
	f.height = rowHeight * len(f.y.rows)
	s.Figures = append(s.Figures, f)
	if len(colors.names) > len(modeColors) {
		f.title = fmt.Sprintf("mode: %d in all, so colours repeat", len(colors.names))
		return
	}
	for _, name := range colors.names {
		s.explain("mode "+shorten(name, longestName/2), colors.paintOf(name))
	}
}
