package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/internal/output"
	"github.com/dreach-go/dreach/internal/report"
	"github.com/dreach-go/dreach/solver"
)

// sweepVersion is the format that is written. Version 2 adds to version 1, which is still read.
const sweepVersion = 2

// sweepStart tells a sweep from other files.
const sweepStart = `{"dreach_sweep"`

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
	Widened    bool    `json:"widened,omitempty"` // some declared range was, to hold an axis
	Shard      int     `json:"shard"`
	Shards     int     `json:"shards"`
	Model      string  `json:"model"`
	ConfigText string  `json:"config_text,omitempty"` // of a SpaceEx model
}

func (h sweepHeader) sameMap(other sweepHeader) bool {
	other.Sweep = h.Sweep
	other.Name = h.Name
	other.Shard = h.Shard
	other.Shards = h.Shards
	ours, _ := json.Marshal(h) // both have been JSON, or could be
	theirs, _ := json.Marshal(other)
	return bytes.Equal(ours, theirs)
}

// sweep also returns a warning for each range that it has widened.
func (h sweepHeader) sweep(model *drh.Model) (sweep *explore.Sweep, widenings []string, err error) {
	axes, opened, err := explore.Axes(model, h.Over, h.Resolution)
	if err != nil {
		return nil, nil, err
	}
	if h.Widened {
		opened, widenings = explore.Widen(opened, axes)
	}
	options := h.question()
	options.Solver = solver.Options{Precision: h.Precision, Seed: h.Seed}
	return &explore.Sweep{Model: opened, Options: options, Axes: axes}, widenings, nil
}

// A savedSweep is the file of a journal, as it was read.
type savedSweep struct {
	sweepHeader
	path  string
	cells []report.Cell

	text   []byte // as dreach wrote it, without a last line that a kill has torn
	intact bool   // the file holds just that text
}

// errEmptySweep is for a file that a script has only set aside, as mktemp does.
var errEmptySweep = errors.New("it is empty")

func readSweep(path string) (*savedSweep, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if len(data) == 0 {
		return nil, fmt.Errorf("%s is not a sweep saved by dreach explore: %w", path, errEmptySweep)
	}
	text, err := io.ReadAll(asWritten(bytes.NewReader(data)))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s := &savedSweep{path: path}
	decoder := json.NewDecoder(bytes.NewReader(text))
	err = decoder.Decode(&s.sweepHeader)
	switch {
	case s.Sweep > sweepVersion:
		return nil, fmt.Errorf("%s has the format version %d, and needs a newer dreach", path, s.Sweep)
	case err != nil || s.Sweep < 1 || s.Shard < 1 || s.Shard > s.Shards || s.Shards > mostShards:
		return nil, fmt.Errorf("%s is not a sweep saved by dreach explore", path)
	}
	for {
		whole := decoder.InputOffset()
		var cell report.Cell
		err := decoder.Decode(&cell)
		if err == nil {
			s.cells = append(s.cells, cell)
			continue
		}
		if bytes.Contains(bytes.TrimSpace(text[whole:]), []byte("\n")) {
			return nil, fmt.Errorf("%s:%d: %w", path, 2+len(s.cells), err)
		}
		s.text = append(text[:whole], '\n')
		s.intact = bytes.Equal(s.text, data)
		return s, nil
	}
}

// oldRounding is the miss above which a witness needed δ when sweeps did not record that.
const oldRounding = 1e-8

// teach hands the saved cells to a sweep.
func (s *savedSweep) teach(sweep *explore.Sweep) error {
	for _, in := range s.cells {
		c := explore.Cell{Box: in.Steps, Miss: in.Miss, NeedsDelta: in.NeedsDelta || s.Sweep == 1 && in.Miss > oldRounding}
		switch {
		case in.Verdict == solver.Unsat.String():
			c.Verdict = solver.Unsat
		case in.Witness != nil:
			witness, err := in.Witness.Trace(sweep.Model)
			if err != nil {
				return fmt.Errorf("%s: %w", s.path, err)
			}
			c.Verdict = solver.DeltaSat
			c.Witness = witness
		}
		sweep.Learn(c)
	}
	return nil
}

// readEarlierWork returns nil if there is no file to resume from.
func readEarlierWork(path string) (*savedSweep, error) {
	if path == "" {
		return nil, nil
	}
	info, err := os.Stat(path)
	if path == output.Standard || err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("--save needs a file that can be read again, and %s is not one", path)
	}
	saved, err := readSweep(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errEmptySweep) {
		return nil, nil
	}
	return saved, err
}

// A journal is a saved sweep that is open for more cells.
type journal struct{ *os.File }

// openJournal starts the file, or goes on from the earlier work in it.
func openJournal(path string, header sweepHeader, earlier *savedSweep) (journal, error) {
	var err error
	switch {
	case earlier == nil:
		err = output.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(header) })
	case !earlier.sameMap(header) || earlier.Shard != header.Shard || earlier.Shards != header.Shards:
		err = fmt.Errorf("%s holds a sweep of another model, or with other settings", path)
	case !earlier.intact:
		err = output.WriteText(path, string(earlier.text))
	}
	if err != nil {
		return journal{}, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	return journal{file}, err
}

func (j journal) add(c explore.Cell) error {
	if err := report.Line(j, report.NewCell(c)); err != nil {
		return output.CannotWrite(j.Name(), err)
	}
	return nil
}
