package viz

import (
	"encoding/json"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
)

type point = [2]float64

type span [2]float64

func (s span) length() float64 { return s[1] - s[0] }

type rect struct {
	X, Y  span
	Color string
	band  bool // it fills the height, whatever Y says
}

// A figure is one chart. It is drawn twice, as SVG and as options for ECharts. Names
// appear in neither, only in the HTML around them, where they are escaped.
type figure struct {
	XLabel, YLabel string
	X, Y           span
	Width, Height  float64
	Axes           []int // for a phase plot, the variables that it starts with

	lines [][]point
	rects []rect
	marks []float64
	strip bool // it has no vertical axis
}

const (
	lineColor = "#1f4e8c"
	markColor = "#8a929c"
)

func newFigure(xLabel, yLabel string, lines [][]point, rects []rect, marks []float64) *figure {
	f := &figure{XLabel: xLabel, YLabel: yLabel, Width: 560, Height: 400, marks: marks}
	extent := [2]span{{math.Inf(1), math.Inf(-1)}, {math.Inf(1), math.Inf(-1)}}
	include := func(axis int, x float64) { extent[axis] = span{min(extent[axis][0], x), max(extent[axis][1], x)} }
	for _, line := range lines {
		// An infinite value would blank the chart.
		line = slices.DeleteFunc(line, func(p point) bool { return !(math.Abs(p[0])+math.Abs(p[1]) < 1e300) })
		for _, p := range line {
			include(0, p[0])
			include(1, p[1])
		}
		f.lines = append(f.lines, line)
	}
	for _, r := range rects {
		for end := range 2 {
			if include(0, r.X[end]); !r.band {
				include(1, r.Y[end])
			}
		}
	}
	f.X, f.Y = padded(extent[0], 0.04), padded(extent[1], 0.06)
	for _, r := range rects {
		if r.band {
			r.Y = f.Y
		}
		f.rects = append(f.rects, r)
	}
	return f
}

func padded(s span, share float64) span {
	if s[0] > s[1] {
		return span{0, 1}
	} else if s.length() <= 1e-9*(math.Abs(s[0])+1e-3) {
		margin := max(math.Abs(s[0])/10, 1e-3)
		return span{s[0] - margin, s[1] + margin}
	}
	return span{s[0] - share*s.length(), s[1] + share*s.length()}
}

// overTime makes the figure wide, and starts its axis at 0.
func (f *figure) overTime() *figure {
	f.Width, f.Height, f.X = 960, 190, span{0, max(f.X[1]-f.X.length()*0.04/1.08, 1e-9)}
	return f
}

// The margins of the plot within a figure.
const (
	left   = 64
	right  = 16
	top    = 8
	bottom = 26
)

func (f *figure) x(x float64) float64 { return left + (x-f.X[0])/f.X.length()*(f.Width-left-right) }
func (f *figure) y(y float64) float64 { return top + (f.Y[1]-y)/f.Y.length()*(f.Height-top-bottom) }

// ticks returns round values in s, about that many.
func ticks(s span, count float64) (values []float64) {
	step := math.Pow(10, math.Floor(math.Log10(s.length()/count)))
	for _, factor := range []float64{2, 2.5, 2} {
		if s.length()/step > 1.3*count {
			step *= factor
		}
	}
	for k := math.Ceil(s[0] / step); k*step <= s[1] && len(values) < 30; k++ {
		values = append(values, k*step+0)
	}
	return values
}

// SVG holds only numbers and our own colours.
func (f *figure) SVG() template.HTML {
	var b strings.Builder
	fmt.Fprintf(&b, `<svg viewBox="0 0 %g %g" role="img">`, f.Width, f.Height)
	for _, r := range f.rects {
		fmt.Fprintf(&b, `<rect x="%.2f" y="%.2f" width="%.2f" height="%.2f" fill="%s"/>`,
			f.x(r.X[0]), f.y(r.Y[1]), f.x(r.X[1])-f.x(r.X[0]), max(f.y(r.Y[0])-f.y(r.Y[1]), 1), r.Color)
	}
	for _, y := range ticks(f.Y, f.Height/45) {
		if f.strip {
			break
		}
		fmt.Fprintf(&b, `<path class="grid" d="M%d %.1fH%g"/><text x="%d" y="%.1f" text-anchor="end">%.6g</text>`, left, f.y(y), f.Width-right, left-8, f.y(y)+4, y)
	}
	for _, x := range ticks(f.X, f.Width/110) {
		fmt.Fprintf(&b, `<path class="axis" d="M%.1f %gv5"/><text x="%.1[1]f" y="%[3]g" text-anchor="middle">%.6[4]g</text>`, f.x(x), f.Height-bottom, f.Height-7, x)
	}
	fmt.Fprintf(&b, `<path class="axis" d="M%d %dV%gH%g"/>`, left, top, f.Height-bottom, f.Width-right)
	for _, x := range f.marks {
		fmt.Fprintf(&b, `<path class="mark" d="M%.1f %dV%g"/>`, f.x(x), top, f.Height-bottom)
	}
	for _, line := range f.lines {
		fmt.Fprintf(&b, `<polyline stroke="%s" stroke-width="%g" points="`, lineColor, f.lineWidth())
		for _, p := range line {
			fmt.Fprintf(&b, "%.1f,%.1f ", f.x(p[0]), f.y(p[1]))
		}
		b.WriteString(`"/>`)
	}
	return template.HTML(b.String() + "</svg>")
}

func (f *figure) lineWidth() float32 {
	if len(f.lines) > 1 {
		return 1
	}
	return 2
}

// short keeps the page small, with more digits than a screen can show.
func short(x float64) json.Number { return rounded(x, 8) }

func rounded(x float64, digits int) json.Number {
	if !(math.Abs(x) < 1e300) {
		return "0" // JSON has no such number
	}
	return json.Number(strconv.FormatFloat(x, 'g', digits, 64))
}

// Chart returns the figure for the page's script, as JSON that is safe in HTML.
func (f *figure) Chart() (template.JS, error) {
	chart, no := charts.NewLine(), opts.Bool(false)
	chart.SetGlobalOptions(
		charts.WithAnimation(false),
		charts.WithLegendOpts(opts.Legend{Show: no}),
		charts.WithGridOpts(opts.Grid{Left: strconv.Itoa(left), Right: strconv.Itoa(right), Top: strconv.Itoa(top), Bottom: strconv.Itoa(bottom)}),
		charts.WithXAxisOpts(opts.XAxis{Type: "value", Min: f.X[0], Max: f.X[1], SplitLine: &opts.SplitLine{Show: no}}),
		charts.WithYAxisOpts(opts.YAxis{Type: "value", Min: f.Y[0], Max: f.Y[1], SplitNumber: int(f.Height / 50)}),
		charts.WithTooltipOpts(opts.Tooltip{Show: opts.Bool(true), Trigger: "axis"}),
	)
	for _, line := range f.lines {
		data := make([]opts.LineData, len(line))
		for k, p := range line {
			data[k].Value = [2]json.Number{short(p[0]), short(p[1])}
		}
		chart.AddSeries("", data, charts.WithLineChartOpts(opts.LineChart{ShowSymbol: no}),
			charts.WithLineStyleOpts(opts.LineStyle{Color: lineColor, Width: f.lineWidth()}), charts.WithItemStyleOpts(opts.ItemStyle{Color: lineColor}))
	}
	if len(f.marks) > 0 {
		marks := make([]opts.MarkLineNameXAxisItem, len(f.marks))
		for i, x := range f.marks {
			marks[i].XAxis = short(x)
		}
		chart.SetSeriesOptions(charts.WithMarkLineNameXAxisItemOpts(marks...), charts.WithMarkLineStyleOpts(opts.MarkLineStyle{
			Symbol: []string{"none", "none"}, Label: &opts.Label{Show: no}, LineStyle: &opts.LineStyle{Color: markColor, Type: "dashed", Width: 1},
		}))
	}
	chart.Validate()
	option, err := json.Marshal(chart.JSON())
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(struct {
		Option json.RawMessage
		Rects  []rect
		Axes   []int
	}{option, f.rects, f.Axes})
	return template.JS(text), err
}
