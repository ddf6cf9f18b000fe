package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"reflect"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
)

const sweepVersion = 1

// A sweepHeader is the first line of a saved sweep; each other line is a cell. It holds
// the model, so that merge needs nothing else.
type sweepHeader struct {
	Sweep int    `json:"dreach_sweep"`
	Name  string `json:"name"`
	problem
	Over       string  `json:"over"`
	Resolution string  `json:"resolution,omitempty"`
	Precision  float64 `json:"precision"`
	Seed       uint64  `json:"seed,omitempty"`
	Shard      int     `json:"shard"`
	Shards     int     `json:"shards"`
	Model      string  `json:"model"`
}

func (h sweepHeader) sameMap(other sweepHeader) bool {
	other.Name, other.Shard, other.Shards = h.Name, h.Shard, h.Shards
	if len(h.Defines)+len(other.Defines) == 0 {
		other.Defines = h.Defines
	}
	return reflect.DeepEqual(h, other)
}

func (h sweepHeader) sweep(model *drh.Model) (*explore.Sweep, error) {
	axes, opened, err := explore.Axes(model, h.Over, h.Resolution)
	options := h.question()
	options.Solver = solver.Options{Precision: h.Precision, Seed: h.Seed}
	return &explore.Sweep{Model: opened, Options: options, Axes: axes}, err
}

// readJournal also returns the length of the whole lines. A kill may have torn the last.
func readJournal(path string) (header sweepHeader, cells []report.Cell, whole int, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return header, nil, 0, err
	}
	whole = bytes.LastIndexByte(data, '\n') + 1
	decoder := json.NewDecoder(bytes.NewReader(data[:whole]))
	if decoder.Decode(&header) != nil || header.Sweep == 0 || header.Shard < 1 || header.Shard > header.Shards || header.Shards > mostShards {
		return header, nil, 0, fmt.Errorf("%s is not a sweep saved by dreach explore", path)
	} else if header.Sweep != sweepVersion {
		return header, nil, 0, fmt.Errorf("%s has the format version %d, and needs a newer dreach", path, header.Sweep)
	}
	for decoder.More() {
		cells = append(cells, report.Cell{})
		if err := decoder.Decode(&cells[len(cells)-1]); err != nil {
			return header, nil, 0, fmt.Errorf("%s:%d: %w", path, 1+len(cells), err)
		}
	}
	return header, cells, whole, nil
}

func learn(sweep *explore.Sweep, cells []report.Cell) (err error) {
	for _, in := range cells {
		c := explore.Cell{Box: in.Steps, Miss: in.Miss}
		if in.Verdict == solver.Unsat.String() {
			c.Verdict = solver.Unsat
		} else if in.Witness != nil {
			if c.Witness, err = in.Witness.Trace(sweep.Model); err != nil {
				return err
			}
			c.Verdict = solver.DeltaSat
		}
		sweep.Learn(c)
	}
	return nil
}

// A journal is a saved sweep that is open for more cells.
type journal struct{ *os.File }

// openJournal starts the file, or hands its cells to the sweep.
func openJournal(path string, header sweepHeader, sweep *explore.Sweep) (journal, error) {
	saved, cells, whole, err := readJournal(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = writeFile(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(header) })
	case err != nil:
	case !saved.sameMap(header) || saved.Shard != header.Shard || saved.Shards != header.Shards:
		err = fmt.Errorf("%s holds a sweep of another model, or with other settings", path)
	default:
		if err = learn(sweep, cells); err == nil {
			err = os.Truncate(path, int64(whole))
		}
	}
	if err != nil {
		return journal{}, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	return journal{file}, err
}

func (j journal) add(c explore.Cell) error { return report.Line(j, report.NewCell(c)) }
