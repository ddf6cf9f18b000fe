package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	urfave "github.com/urfave/cli/v2"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/output"
	"github.com/dreach-go/dreach/viz"
)

// pictureOptions ask for a page, a figure or a table.
type pictureOptions struct {
	visualize       bool
	page, plot, csv string // the files to write
	echarts         string // the file to read
	show            []string
}

func (*pictureOptions) flags() []urfave.Flag {
	return []urfave.Flag{
		toggle("visualize", "draw the answer on a page, NAME.html"),
		valued("o", "write the page to `FILE`"),
		&urfave.StringFlag{
			Name: "echarts", EnvVars: []string{"DREACH_ECHARTS"},
			Usage: "put this copy of ECharts, a `FILE`, into the page",
		},
		valued("plot", "write a figure to `FILE`: .svg, .png or .pdf"),
		repeatable("show", "draw and write the variable or expression `EXPR`, in place of the default choice"),
		valued("csv", "write the trajectory, or the cells of a map, as a table to `FILE`"),
	}
}

func (o *pictureOptions) read(c *urfave.Context) error {
	o.page = c.String("o")
	o.visualize = c.Bool("visualize") || o.page != ""
	o.echarts = c.String("echarts")
	o.show = c.StringSlice("show")
	o.csv = c.String("csv")
	o.plot = c.String("plot")
	if o.plot != "" && !slices.Contains(viz.PlotFormats(), extension(o.plot)) {
		return fmt.Errorf("--plot needs a file that ends in .svg, .png or .pdf, not %q", o.plot)
	}
	return nil
}

func (o *pictureOptions) wanted() bool { return o.visualize || o.csv != "" || o.plot != "" }

// drawByDefault asks for the page, unless another form of output is asked for.
func (o *pictureOptions) drawByDefault(con *console) {
	if !con.json && !o.wanted() {
		o.visualize = true
	}
}

// newPage finds the faults in the flags for pictures before the search begins. It also
// checks the command's other outputs.
func (o *pictureOptions) newPage(model *loadedModel, question bmc.Options, others ...string) (*viz.Page, error) {
	if o.visualize && o.page == "" {
		o.page = stem(model.path()) + ".html"
	}
	inputs := slices.Concat(model.inputs, named(o.echarts))
	if err := checkOutputs(inputs, append(others, o.page, o.csv, o.plot)...); err != nil {
		return nil, err
	}
	page := &viz.Page{
		Name:    filepath.Base(model.path()),
		Model:   model.Model,
		Options: question,
		Defines: model.options.defines,
	}
	for _, text := range o.show {
		quantity, err := model.Quantity(text)
		if err != nil {
			return nil, err
		}
		page.Show = append(page.Show, quantity)
	}
	var err error
	if o.visualize && o.echarts != "" {
		page.ECharts, err = source.Read(o.echarts)
	}
	return page, err
}

// draw writes the files that are asked for.
func (o *pictureOptions) draw(con *console, page *viz.Page) error {
	outputs := []struct {
		path  string
		write func(io.Writer) error
	}{
		{o.page, page.WriteHTML},
		{o.csv, page.WriteCSV},
		{o.plot, func(w io.Writer) error { return page.WritePlot(w, extension(o.plot)) }},
	}
	for _, file := range outputs {
		if file.path == "" {
			continue
		}
		con.enter("before " + file.path + " was written")
		err := output.Write(file.path, file.write)
		switch {
		case errors.Is(err, viz.ErrNothingToPlot):
			con.note(fmt.Sprintf("warning: %s is not written: %v", file.path, err))
			if err := output.Remove(file.path); err != nil {
				return err
			}
		case err != nil:
			return err
		case output.IsStandard(file.path):
		case con.json || con.legacy.inPlace():
			con.note("wrote " + file.path)
		case !con.quiet:
			fmt.Fprintln(con.out, "wrote", file.path)
		}
	}
	return nil
}
