package viz

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// PlotFormats returns the formats that WritePlot knows.
func PlotFormats() []string { return []string{"svg", "png", "pdf"} }

// ErrNothingToPlot says that the answer has no run, enclosure or map to draw.
var ErrNothingToPlot = errors.New("there is nothing to plot")

// WritePlot writes the first figures of the page, one below the other.
func (p *Page) WritePlot(w io.Writer, format string) error {
	sections := p.sections()
	if !slices.Contains(PlotFormats(), format) {
		return fmt.Errorf("there is no format %q for a plot", format)
	} else if len(sections) == 0 || len(sections[0].Figures) == 0 {
		return ErrNothingToPlot
	}
	s := sections[0]
	var plots [][]*plot.Plot
	for i, f := range s.Figures {
		chart, err := f.plot()
		if err != nil {
			return err
		}
		if plots = append(plots, []*plot.Plot{chart}); i < len(s.Figures)-1 {
			chart.X.Label.Text = ""
		}
	}
	const pointsPerPixel, legendHeight = 0.6, 20
	width := vg.Length(s.Figures[0].Width * pointsPerPixel)
	canvas, err := draw.NewFormattedCanvas(width, vg.Length(s.Figures[0].Height*pointsPerPixel*float64(len(plots)))+2*legendHeight, format)
	if err != nil {
		return err
	}
	page := draw.New(canvas)
	areas := plot.Align(plots, draw.Tiles{Rows: len(plots), Cols: 1, PadTop: legendHeight, PadY: 4, PadLeft: 4, PadRight: 10, PadBottom: 4}, page)
	for i := range plots {
		plots[i][0].Draw(areas[i][0])
	}
	style, at := plots[0][0].X.Tick.Label, vg.Point{X: 40, Y: page.Max.Y - 14}
	style.XAlign, style.YAlign = draw.XLeft, draw.YBottom
	for _, entry := range s.Legend {
		page.FillPolygon(parseColor(entry.Color), []vg.Point{at, at.Add(vg.Point{X: 9}), at.Add(vg.Point{X: 9, Y: 9}), at.Add(vg.Point{Y: 9})})
		page.FillText(style, at.Add(vg.Point{X: 12, Y: -1}), entry.Label)
		at.X += 24 + style.Width(entry.Label)
	}
	_, err = canvas.WriteTo(w)
	return err
}

func parseColor(hex string) color.Color {
	rgb, _ := strconv.ParseUint(hex[1:], 16, 24) // all colours are our own constants
	return color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 255}
}

func (f *figure) plot() (*plot.Plot, error) {
	chart := plot.New()
	chart.X.Label.Text, chart.Y.Label.Text = f.XLabel, f.YLabel
	for _, r := range f.rects {
		shape, err := plotter.NewPolygon(plotter.XYs{{X: r.X[0], Y: r.Y[0]}, {X: r.X[1], Y: r.Y[0]}, {X: r.X[1], Y: r.Y[1]}, {X: r.X[0], Y: r.Y[1]}})
		if err != nil {
			return nil, err
		}
		shape.Color, shape.LineStyle = parseColor(r.Color), draw.LineStyle{Color: parseColor(r.Color), Width: 0.5}
		chart.Add(shape)
	}
	add := func(points []point, style draw.LineStyle) {
		line := &plotter.Line{LineStyle: style}
		for _, p := range points {
			line.XYs = append(line.XYs, plotter.XY{X: p[0], Y: p[1]})
		}
		chart.Add(line)
	}
	for _, x := range f.marks {
		add([]point{{x, f.Y[0]}, {x, f.Y[1]}}, draw.LineStyle{Color: parseColor(markColor), Width: 0.5, Dashes: []vg.Length{2, 2}})
	}
	for _, line := range f.lines {
		add(line, draw.LineStyle{Color: parseColor(lineColor), Width: vg.Length(f.lineWidth()) * 0.6})
	}
	if chart.X.Min, chart.X.Max, chart.Y.Min, chart.Y.Max = f.X[0], f.X[1], f.Y[0], f.Y[1]; f.strip {
		chart.HideY()
	}
	return chart, nil
}
