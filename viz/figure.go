package viz

import (
	"slices"
	"unicode/utf8"
)

type point struct{ x, y float64 }

// A figure is one chart, in the units of its axes. It is drawn as SVG, by ECharts, or into a file.
type figure struct {
	x, y   axis
	layers []layer // from the back to the front
	height int     // of the area within the axes, in pixels
	title  string  // if it needs more than the label of y
	pair   []int   // of a phase plot: the figures over time whose quantities it has
}

// A layer is some paths that look alike. A path of one point is a dot; a paint with a fill closes its paths.
type layer struct {
	paint
	paths [][]point
	cells []int // in a map, the index of each path's cell
}

// A paint says how a layer looks. Colours are #rrggbb, and an empty one is not drawn.
type paint struct {
	role         string // for style sheets and the page's script
	fill, stroke string
	width        float64 // of the stroke, in pixels
	translucent  bool
	dashed       bool
}

// fillOpacity lets the goal show through an envelope.
const fillOpacity = 0.7

// The colours stay apart for the common kinds of colour blindness.
var (
	runPaint      = paint{role: "run", stroke: "#1f4e8c", width: 2}
	samplePaint   = paint{role: "run", stroke: "#1f4e8c", width: 1}
	arrivingPaint = paint{role: "run", stroke: "#c2410c", width: 1}
	endPaint      = paint{role: "end", stroke: "#1c2530", width: 7}
	jumpPaint     = paint{role: "jump", stroke: "#8a929c", width: 1, dashed: true}
	goalPaint     = paint{role: "goal", fill: "#fbdcd7"}
	goalEdgePaint = paint{role: "edge", stroke: "#d6453a", width: 1.5}
	goalDotPaint  = paint{role: "edge", stroke: "#d6453a", width: 11}
	envelopePaint = paint{role: "envelope", fill: "#9dbfe3", stroke: "#7ba6d4", width: 1, translucent: true}
	spreadPaint   = paint{role: "spread", fill: "#b9c2cd", stroke: "#b9c2cd", width: 1, translucent: true}
)

func (f *figure) add(p paint, paths ...[]point) {
	if len(paths) > 0 {
		f.layers = append(f.layers, layer{paint: p, paths: paths})
	}
}

func (f *figure) uses(p paint) bool {
	return slices.ContainsFunc(f.layers, func(l layer) bool { return l.paint == p })
}

// Heading stands above the figure, where even a long name has room.
func (f *figure) Heading() string {
	if f.title != "" {
		return f.title
	}
	return f.y.label
}

// XLabel stands below the figure.
func (f *figure) XLabel() string { return f.x.label }

func (f *figure) yTicks() []tick {
	const pixelsPerTick = 23
	return f.y.ticks(max(f.height/pixelsPerTick, 3))
}

// xTicks are few enough for the given number of characters.
func (f *figure) xTicks(room int) []tick {
	const most, fewest, gap = 10, 3, 2
	for count := most; ; count-- {
		ticks := f.x.ticks(count)
		if count == fewest || len(ticks)*(longestLabel(ticks)+gap) <= room {
			return ticks
		}
	}
}

func longestLabel(ticks []tick) (length int) {
	for _, t := range ticks {
		length = max(length, utf8.RuneCountInString(t.label))
	}
	return length
}

func rectangle(x, y span) []point {
	return []point{{x[0], y[0]}, {x[1], y[0]}, {x[1], y[1]}, {x[0], y[1]}}
}

// A section is some figures with one legend.
type section struct {
	Title, Caption string
	Class          string
	Legend         []swatch
	Figures        []*figure
	Others         []*figure // behind a choice on the page
}

type swatch struct {
	Label string
	paint
}

// explain adds a paint to the legend, if a figure uses it.
func (s *section) explain(label string, p paint) {
	if slices.ContainsFunc(s.Figures, func(f *figure) bool { return f.uses(p) }) {
		s.Legend = append(s.Legend, swatch{label, p})
	}
}

// shorten cuts a text to that many characters.
func shorten(text string, most int) string {
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	return string([]rune(text)[:most-1]) + "…"
}
