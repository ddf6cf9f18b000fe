package viz

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"strconv"
	"strings"
)

// grid is the number of units along each side of the area within the axes. Paths have whole coordinates, and the
// page's script reads them back for ECharts, so this also bounds how far it is worth zooming in.
const grid = 100_000

// Sizes of the text on a page, in pixels.
const (
	digitWidth = 7
	tickGap    = 8
)

// Characters that fit along the axis of a figure in a narrow window, and along that of a small figure.
const (
	wideRoom   = 52
	narrowRoom = 30
)

// Margin is the room for the labels to the left of the figures, in pixels. They share it, so that their times align.
func (s section) Margin() int {
	longest := 3
	for _, figures := range [][]*figure{s.Figures, s.Others} {
		for _, f := range figures {
			longest = max(longest, longestLabel(f.yTicks()))
		}
	}
	return longest*digitWidth + 2*tickGap
}

// SVG draws the figure at any width. Only the paths stretch; text and strokes keep their size.
func (f *figure) SVG() template.HTML {
	var b strings.Builder
	fmt.Fprintf(&b, `<svg height="%d" role="img" aria-label="%s">`, f.height, html.EscapeString(f.Heading()))
	fmt.Fprintf(&b, `<svg viewBox="0 0 %[1]d %[1]d" preserveAspectRatio="none">`, grid)
	for _, l := range f.layers {
		f.writeLayer(&b, l)
	}
	b.WriteString(`</svg>`)
	for _, t := range f.yTicks() {
		y := percent(1 - f.y.position(t.value))
		if f.y.rows == nil {
			fmt.Fprintf(&b, `<line class="grid" x2="100%%" y1="%s" y2="%[1]s"/>`, y)
		}
		fmt.Fprintf(&b, `<text class="y" y="%s">%s</text>`, y, html.EscapeString(t.label))
	}
	room := wideRoom
	if f.height == sliceHeight || f.height == cellRunHeight {
		room = narrowRoom
	}
	for _, t := range f.xTicks(room) {
		fmt.Fprintf(&b, `<line x1="%s" x2="%[1]s" y1="%d" y2="%d"/><text x="%[1]s" y="%[4]d">%[5]s</text>`,
			percent(f.x.position(t.value)), f.height, f.height+tickGap/2, f.height+2*tickGap+1, t.label)
	}
	b.WriteString(`<line y2="100%"/><line x2="100%" y1="100%" y2="100%"/></svg>`)
	return template.HTML(b.String())
}

func percent(share float64) string {
	return strconv.FormatFloat(math.Round(share*1e4)/100, 'f', -1, 64) + "%"
}

func (f *figure) writeLayer(b *strings.Builder, l layer) {
	fmt.Fprintf(b, `<g class="%s" %s>`, l.role, l.attributes())
	for i, path := range l.paths {
		switch {
		case l.cells != nil:
			fmt.Fprintf(b, `<path data-cell="%d" d="`, l.cells[i])
		case i == 0:
			b.WriteString(`<path d="`)
		}
		separator := "M"
		for _, p := range path {
			fmt.Fprintf(b, "%s%.0f %.0f", separator, grid*f.x.position(p.x), grid*(1-f.y.position(p.y)))
			separator = " "
		}
		if l.fill != "" || len(path) == 1 {
			b.WriteString("z")
		}
		if l.cells != nil || i == len(l.paths)-1 {
			b.WriteString(`"/>`)
		}
	}
	b.WriteString("</g>")
}

func (p paint) attributes() string {
	var attributes []string
	if p.fill != "" {
		attributes = append(attributes, fmt.Sprintf(`fill="%s"`, p.fill))
	}
	if p.translucent {
		attributes = append(attributes, fmt.Sprintf(`fill-opacity="%g"`, fillOpacity))
	}
	if p.stroke != "" {
		attributes = append(attributes, fmt.Sprintf(`stroke="%s" stroke-width="%g"`, p.stroke, p.width))
	}
	if p.dashed {
		attributes = append(attributes, `stroke-dasharray="4 4"`)
	}
	return strings.Join(attributes, " ")
}

// isDot says whether a paint is too wide for lines.
func (p paint) isDot() bool { return p.width > runPaint.width }

// SVG draws the sample of a paint in a legend.
func (s swatch) SVG() template.HTML {
	path := "M1 6H17"
	if s.fill != "" {
		path = "M1 1H17V11H1z"
	} else if s.isDot() {
		path = "M9 6z"
	}
	return template.HTML(fmt.Sprintf(`<svg width="18" height="12"><path d="%s" %s/></svg>`, path, s.attributes()))
}
