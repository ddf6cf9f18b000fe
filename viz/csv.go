package viz

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// WriteCSV writes the cells of a map, or else the trajectory of each run, with a heading.
func (p *Page) WriteCSV(w io.Writer) error {
	if p.Map != nil {
		rows := p.Map.Rows(exact)
		for i := range rows[0] {
			rows[0][i] = cell(rows[0][i])
		}
		return csv.NewWriter(w).WriteAll(rows)
	}
	rows := [][]string{{"run", "step", "mode", "time"}}
	for _, v := range p.Model.Variables {
		rows[0] = append(rows[0], cell(v.Now.Name()))
	}
	for run, trace := range p.traces() {
		for step, f := range sample(trace, 10*mostPoints) {
			for k, t := range f.times {
				row := []string{strconv.Itoa(run), strconv.Itoa(step), cell(f.mode), exact(t)}
				for _, x := range f.states[k] {
					row = append(row, exact(x))
				}
				rows = append(rows, row)
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// cell keeps a spreadsheet from taking text for a formula.
func cell(text string) string {
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}
