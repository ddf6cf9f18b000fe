package viz

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/smt"
)

// rowsPerStretch is enough for a smooth curve through the rows.
const rowsPerStretch = 6

// WriteCSV writes the cells of a map, or else the trajectory of each run, with a heading.
func (p *Page) WriteCSV(w io.Writer) error {
	table := csv.NewWriter(w)
	if p.Map != nil {
		rows := p.Map.Rows(exact)
		for i := range rows[0] {
			rows[0][i] = cell(rows[0][i])
		}
		return table.WriteAll(rows)
	}
	columns := p.Show
	if columns == nil {
		columns = slices.Concat(variablesOf(p.Model), inputsOf(p.Model))
	}
	observer, err := observe.New(p.Model, valuesOf(columns))
	if err != nil {
		return err
	}
	row := []string{"run", "step", "mode", "time"}
	for _, column := range columns {
		row = append(row, cell(column.Name))
	}
	_ = table.Write(row) // Error reports the first failure
	traces := p.traces()
	end := p.lastTime(traces)
	for run, trace := range traces {
		write := func(m observe.Moment) {
			row = append(row[:0], strconv.Itoa(run), "", "", exact(m.Time))
			if m.Step >= 0 {
				row[1], row[2] = strconv.Itoa(m.Step), cell(prose.Mode(trace, m.Step))
			}
			for _, x := range m.Values {
				row = append(row, exact(x))
			}
			_ = table.Write(row) // likewise
		}
		if p.Steps > 0 {
			observer.Grid(trace, end, p.Steps, write)
		} else {
			observer.Dense(trace, rowsPerStretch, write)
		}
	}
	table.Flush()
	return table.Error()
}

// lastTime is the limit on time, or else the end of the longest run.
func (p *Page) lastTime(traces []*bmc.Trace) (end float64) {
	if p.Options.TimeLimit != nil {
		end, _ = p.Options.TimeLimit.Float64()
		return end
	}
	for _, trace := range traces {
		end = max(end, observe.Duration(trace))
	}
	return end
}

func variablesOf(model *drh.Model) (list []drh.Quantity) {
	for _, v := range model.Variables {
		list = append(list, drh.Quantity{Name: v.Now.Name(), Value: v.Now, Caption: v.Caption})
	}
	return list
}

func inputsOf(model *drh.Model) (list []drh.Quantity) {
	for _, u := range model.Inputs {
		list = append(list, drh.Quantity{Name: u.Var.Name(), Value: u.Var, Caption: u.Caption})
	}
	return list
}

func valuesOf(quantities []drh.Quantity) (values []*smt.Term) {
	for _, q := range quantities {
		values = append(values, q.Value)
	}
	return values
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// cell keeps a spreadsheet from taking text for a formula.
func cell(text string) string {
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}
