package viz

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// PlotFormats returns the formats that WritePlot knows.
func PlotFormats() []string { return []string{"svg", "png", "pdf"} }

// ErrNothingToPlot says that the answer has no run, enclosure or map to draw.
var ErrNothingToPlot = errors.New("there is nothing to plot")

// Sizes on a sheet.
const (
	pixel       = vg.Length(0.6)
	sheetWidth  = 6.5 * vg.Inch // that of the text on a printed page
	mapWidth    = 4.6 * vg.Inch
	textSize    = vg.Length(9)
	leading     = 1.5 * textSize
	border      = vg.Length(8)
	tickLength  = vg.Length(3)
	swatchWidth = vg.Length(12)
	dotsPerInch = 200
)

// WritePlot writes the first figures of the page, with their legend.
func (p *Page) WritePlot(w io.Writer, format string) error {
	if !slices.Contains(PlotFormats(), format) {
		return fmt.Errorf("there is no format %q for a plot", format)
	}
	sections, err := p.sections(false)
	if err != nil {
		return err
	}
	if len(sections) == 0 || len(sections[0].Figures) == 0 {
		return ErrNothingToPlot
	}
	s := newSheet(sections[0])
	height := s.draw() // on no canvas, to measure
	var canvas vg.CanvasWriterTo
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(s.width, height), vgimg.UseDPI(dotsPerInch))}
	} else if canvas, err = draw.NewFormattedCanvas(s.width, height, format); err != nil {
		return err
	}
	s.canvas, s.height = new(draw.New(canvas)), height
	s.draw()
	_, err = canvas.WriteTo(w)
	return err
}

// A sheet lays out a section. Its own positions count down from the top.
type sheet struct {
	section
	canvas        *draw.Canvas // nil while it is measured
	width, height vg.Length
	columns       int
	style         draw.TextStyle
}

func newSheet(s section) *sheet {
	face := font.Font{Typeface: plot.DefaultFont.Typeface, Variant: "Sans", Size: textSize}
	result := &sheet{section: s, width: sheetWidth, columns: 1}
	result.style = draw.TextStyle{Color: color.Black, Font: face, Handler: plot.DefaultTextHandler}
	if s.Figures[0].height == sliceHeight {
		result.columns = 2
	} else if s.Figures[0].height == planeMapHeight {
		result.width = mapWidth
	}
	return result
}

// draw returns the height that it has used.
func (s *sheet) draw() vg.Length {
	left := vg.Length(0)
	for _, f := range s.Figures {
		for _, t := range f.yTicks() {
			left = max(left, s.style.Width(t.label))
		}
	}
	left += border + 2*tickLength
	top := s.legend(left)
	width := s.width / vg.Length(s.columns)
	for row := range slices.Chunk(s.Figures, s.columns) {
		isLast := row[len(row)-1] == s.Figures[len(s.Figures)-1]
		height := vg.Length(row[0].height) * pixel
		top += leading + tickLength
		for i, f := range row {
			from := vg.Length(i) * width
			s.figure(f, vg.Rectangle{
				Min: vg.Point{X: from + left, Y: top},
				Max: vg.Point{X: from + width - 2*border, Y: top + height},
			}, isLast)
		}
		top += height + tickLength
	}
	return top + 2*leading + border/2
}

// legend wraps its entries, and returns where it ends.
func (s *sheet) legend(left vg.Length) vg.Length {
	at := vg.Point{X: left, Y: border + textSize/2}
	for _, entry := range s.Legend {
		width := swatchWidth + tickLength + s.style.Width(entry.Label)
		if at.X > left && at.X+width > s.width-border {
			at = vg.Point{X: left, Y: at.Y + leading}
		}
		sample := []vg.Point{at, at.Add(vg.Point{X: swatchWidth})}
		if half := (vg.Point{Y: swatchWidth / 3}); entry.fill != "" {
			sample = []vg.Point{at.Sub(half), sample[1].Sub(half), sample[1].Add(half), at.Add(half)}
		} else if entry.isDot() {
			sample = []vg.Point{at.Add(vg.Point{X: swatchWidth / 2})}
		}
		s.path(entry.paint, sample)
		s.text(entry.Label, at.Add(vg.Point{X: swatchWidth + tickLength}), draw.XLeft)
		at.X += width + swatchWidth
	}
	return at.Y + textSize/2
}

var (
	axisPaint = paint{stroke: "#1c2530", width: 1}
	gridPaint = paint{stroke: "#e3e6ea", width: 0.7}
)

func (s *sheet) figure(f *figure, area vg.Rectangle, labelsX bool) {
	place := func(p point) vg.Point {
		return vg.Point{
			X: area.Min.X + area.Size().X*vg.Length(f.x.position(p.x)),
			Y: area.Max.Y - area.Size().Y*vg.Length(f.y.position(p.y)),
		}
	}
	s.text(f.Heading(), area.Min.Sub(vg.Point{Y: leading / 2}), draw.XLeft)
	for _, t := range f.yTicks() {
		at := place(point{f.x.span[0], t.value})
		s.text(t.label, at.Sub(vg.Point{X: 2 * tickLength}), draw.XRight)
		if f.y.rows == nil {
			s.path(gridPaint, []vg.Point{at, {X: area.Max.X, Y: at.Y}})
			s.path(axisPaint, []vg.Point{at, at.Sub(vg.Point{X: tickLength})})
		}
	}
	for _, l := range f.layers {
		for _, path := range l.paths {
			points := make([]vg.Point, len(path))
			for i, p := range path {
				points[i] = place(p)
			}
			s.path(l.paint, points)
		}
	}
	s.path(axisPaint, []vg.Point{area.Min, {X: area.Min.X, Y: area.Max.Y}, area.Max})
	for _, t := range f.xTicks(int(area.Size().X / s.style.Width("0"))) {
		at := place(point{t.value, f.y.span[0]})
		s.path(axisPaint, []vg.Point{at, at.Add(vg.Point{Y: tickLength})})
		if labelsX {
			s.text(t.label, at.Add(vg.Point{Y: tickLength + leading/2}), draw.XCenter)
		}
	}
	if labelsX {
		s.text(f.x.label, vg.Point{X: (area.Min.X + area.Max.X) / 2, Y: area.Max.Y + tickLength + 1.5*leading}, draw.XCenter)
	}
}

func (s *sheet) flip(p vg.Point) vg.Point { return vg.Point{X: p.X, Y: s.height - p.Y} }

func (s *sheet) text(text string, at vg.Point, align draw.XAlignment) {
	if s.canvas == nil {
		return
	}
	style := s.style
	style.XAlign, style.YAlign = align, draw.YCenter
	s.canvas.FillText(style, s.flip(at), text)
}

func (s *sheet) path(p paint, points []vg.Point) {
	if s.canvas == nil {
		return
	}
	for i := range points {
		points[i] = s.flip(points[i])
	}
	if p.fill != "" {
		fill := parseColor(p.fill)
		if p.translucent {
			fill.A = uint8(float32(fill.A) * fillOpacity)
		}
		s.canvas.FillPolygon(fill, points)
		points = append(points, points[0])
	}
	if p.stroke == "" {
		return
	}
	line := draw.LineStyle{Color: parseColor(p.stroke), Width: vg.Length(p.width) * pixel}
	if p.dashed {
		line.Dashes = []vg.Length{2, 2}
	}
	if len(points) == 1 {
		s.canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: line.Color, Radius: line.Width / 2, Shape: draw.CircleGlyph{}}, points[0])
		return
	}
	s.canvas.StrokeLines(line, points)
}

func parseColor(hex string) color.NRGBA {
	rgb, _ := strconv.ParseUint(hex[1:], 16, 24) // all colours are our own constants
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 255}
}
