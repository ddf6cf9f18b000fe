package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/solver"
	"github.com/dreach-go/dreach/viz"
)

func (s *session) explore(ctx context.Context, args []string) (err error) {
	ctx, cancel := s.limit(ctx, s.began)
	defer cancel()
	if s.over == "" {
		return errors.New("explore needs --over, with the variables to vary")
	} else if s.shards > 1 && s.save == "" {
		return errors.New("--shard needs --save, for the file that merge will read")
	}
	path, model, err := s.load(args)
	if err != nil {
		return err
	}
	header := s.sweepHeader(path)
	sweep, err := header.sweep(model)
	if err != nil {
		return err
	}
	s.drawByDefault()
	page, err := s.newPage(path, model)
	if err != nil {
		return err
	}
	save := func(explore.Cell) error { return nil }
	if s.save != "" {
		journal, err := openJournal(s.save, header, sweep)
		if err != nil {
			return err
		}
		defer journal.Close()
		save = journal.add
	}
	status, answers := s.showProgress("exploring"), 0
	sweep.Shard, sweep.Shards, sweep.Decided = s.shard-1, s.shards, func(c explore.Cell) error {
		answers++
		status.update(fmt.Sprintf("%d cells decided", answers), func() {})
		return save(c)
	}
	cells, err := sweep.Run(ctx, cmp.Or(s.question.Solver.Jobs, runtime.GOMAXPROCS(0)))
	if status.stop(); ctx.Err() != nil {
		advice := "with --save FILE, a sweep can be resumed"
		if s.save != "" {
			advice = "run the same command again to go on"
		}
		s.warn(fmt.Sprintf("the map is not finished: %v; %s", context.Cause(ctx), advice))
		s.conclude(solver.Unknown)
		return nil
	} else if err != nil {
		return err
	} else if s.shards > 1 {
		s.warn(fmt.Sprintf("share %d of %d is saved in %s", s.shard, s.shards, s.save))
		return nil
	}
	return s.present(page, &explore.Map{Axes: sweep.Axes, Cells: cells})
}

func (s *session) merge(ctx context.Context, paths []string) error {
	if len(paths) == 0 {
		return errors.New("merge needs the files that explore --save wrote")
	}
	var first sweepHeader
	var sweep *explore.Sweep
	files := map[int]string{}
	for _, path := range paths {
		header, cells, _, err := readJournal(path)
		if err != nil {
			return err
		} else if sweep == nil {
			first = header
			model, err := drh.Parse(header.Name, []byte(header.Model), drh.Options{Defines: header.Defines, Goal: header.Goal})
			if err == nil {
				sweep, err = header.sweep(model)
			}
			if err != nil {
				return err
			}
		}
		if !first.sameMap(header) || first.Shards != header.Shards {
			return fmt.Errorf("%s and %s come from different models or settings", paths[0], path)
		} else if err := learn(sweep, cells); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		files[header.Shard] = path
	}
	var missing []string
	for shard := 1; shard <= first.Shards; shard++ {
		if files[shard] == "" {
			missing = append(missing, fmt.Sprint(shard, "/", first.Shards))
		}
	}
	if missing != nil {
		return fmt.Errorf("these shares are missing: %s", strings.Join(missing, ", "))
	}
	sweep.Recalled = true
	cells, err := sweep.Run(ctx, 1)
	if unfinished, ok := errors.AsType[explore.Unfinished](err); ok {
		return fmt.Errorf("%s is not finished; run its explore command again", files[unfinished.Tile%first.Shards+1])
	} else if err != nil {
		return err
	}
	s.drawByDefault()
	s.question, s.reading.Defines = sweep.Options, first.Defines
	page, err := s.newPage(first.Name, sweep.Model)
	if err != nil {
		return err
	}
	return s.present(page, &explore.Map{Axes: sweep.Axes, Cells: cells})
}

type mapJSON struct {
	Axes       []explore.Axis      `json:"axes"`
	Thresholds []explore.Threshold `json:"thresholds,omitempty"`
	Cells      []cellJSON          `json:"cells"`
	Version    int                 `json:"version"`
}

type cellJSON struct {
	Verdict string                `json:"verdict"`
	Ranges  map[string][2]float64 `json:"ranges,omitempty"`
	Steps   explore.Box           `json:"grid"`
	Miss    float64               `json:"miss,omitempty"`
	Witness *witnessJSON          `json:"witness,omitempty"`
}

func newCellJSON(c explore.Cell) cellJSON {
	out := cellJSON{Verdict: c.Verdict.String(), Steps: c.Box, Miss: c.Miss}
	if c.Witness != nil {
		out.Witness = newWitnessJSON(c.Witness)
	}
	return out
}

func (s *session) present(page *viz.Page, m *explore.Map) error {
	if page.Map = m; !s.json {
		fmt.Fprintln(s.out, strings.Join(m.Sentences(), "\n"))
		return s.draw(page)
	}
	out := mapJSON{Axes: m.Axes, Thresholds: m.Thresholds(), Version: sweepVersion}
	for _, c := range m.Cells {
		cell := newCellJSON(c)
		cell.Ranges = map[string][2]float64{}
		for i, a := range m.Axes {
			cell.Ranges[a.Name] = m.Range(c, i)
		}
		out.Cells = append(out.Cells, cell)
	}
	if err := json.NewEncoder(s.out).Encode(out); err != nil {
		return err
	}
	return s.draw(page)
}
