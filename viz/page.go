package viz

import (
	"io"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
)

type Page struct {
	Name                 string
	Model                *drh.Model
	Options              bmc.Options
	Minimized, Maximized string
	Defines, Warnings    []string
	Result               bmc.Result
	ECharts              []byte
}

func (p *Page) WriteHTML(io.Writer) error { return nil }
func (p *Page) WriteCSV(io.Writer) error  { return nil }
