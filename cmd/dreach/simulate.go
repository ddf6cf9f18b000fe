package main

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

type simulationJSON struct {
	Runs    []sampleJSON `json:"runs"`
	Version int          `json:"version"`
}

type sampleJSON struct {
	witnessJSON
	Ending string `json:"ending"`
}

func (s *session) simulate(ctx context.Context, args []string) error {
	ctx, cancel := s.limit(ctx, s.began)
	defer cancel()
	path, model, err := s.load(args)
	if err != nil {
		return err
	}
	s.drawByDefault()
	page, err := s.newPage(path, model)
	if err != nil {
		return err
	}
	status := s.showProgress("simulating")
	samples, err := bmc.Simulate(ctx, model, s.question, s.runs)
	if status.stop(); err != nil {
		return err
	} else if len(samples) < s.runs {
		s.warn(fmt.Sprintf("warning: %v, with %d of %d runs done", context.Cause(ctx), len(samples), s.runs))
		s.conclude(solver.Unknown)
	}
	page.Samples = append([]bmc.Sample{}, samples...)
	if s.json {
		out := simulationJSON{[]sampleJSON{}, answerVersion}
		for _, sample := range samples {
			out.Runs = append(out.Runs, sampleJSON{*newWitnessJSON(&sample.Trace), sample.Ending})
		}
		err = json.NewEncoder(s.out).Encode(out)
	} else if !s.quiet {
		s.printTable(prose.Samples(samples))
		fmt.Fprintln(s.out, prose.SamplesProveNothing)
	}
	if err != nil {
		return err
	}
	return s.draw(page)
}

// drawByDefault asks for the page, unless another form of output is asked for.
func (s *session) drawByDefault() {
	s.visualize = s.visualize || !s.json && s.csv == "" && s.plot == ""
}
