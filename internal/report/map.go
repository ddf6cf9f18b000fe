package report

import (
	"github.com/dreach-go/dreach/internal/explore"
)

// mapVersion changes only if an old map could no longer be read as it is.
const mapVersion = 1

// A Map is the JSON for a finished sweep.
type Map struct {
	Axes       []explore.Axis      `json:"axes"`
	Thresholds []explore.Threshold `json:"thresholds,omitempty"`
	Cells      []Cell              `json:"cells"`
	Warnings   []string            `json:"warnings,omitempty"`
	Version    int                 `json:"version"`
}

// A Cell is the JSON for one cell of a map, or one line of a saved sweep.
type Cell struct {
	Verdict string                `json:"verdict"`
	Ranges  map[string][2]float64 `json:"ranges,omitempty"`
	Steps   explore.Box           `json:"grid"`
	Miss    float64               `json:"miss,omitempty"`
	Witness *Witness              `json:"witness,omitempty"`

	NeedsDelta bool `json:"needs_delta,omitempty"`
}

// NewCell returns the JSON for a cell, without its ranges.
func NewCell(c explore.Cell) Cell {
	out := Cell{Verdict: c.Verdict.String(), Steps: c.Box, Miss: c.Miss, NeedsDelta: c.NeedsDelta}
	if c.Witness != nil {
		out.Witness = NewWitness(c.Witness)
	}
	return out
}

// NewMap returns the JSON for a map.
func NewMap(m *explore.Map, warnings []string) Map {
	out := Map{Axes: m.Axes, Thresholds: m.Thresholds(), Warnings: warnings, Version: mapVersion}
	for _, c := range m.Cells {
		cell := NewCell(c)
		cell.Ranges = map[string][2]float64{}
		for i, a := range m.Axes {
			cell.Ranges[a.Name] = m.Range(c, i)
		}
		out.Cells = append(out.Cells, cell)
	}
	return out
}
