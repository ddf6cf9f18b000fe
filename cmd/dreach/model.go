package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/solver"
	"github.com/dreach-go/dreach/viz"
)

func (s *session) precision() float64 { return solver.New(s.question.Solver).Precision() }

func (s *session) load(args []string) (path string, model *drh.Model, err error) {
	path, err = s.readInput(args)
	if err == nil {
		model, err = drh.Parse(path, s.text, s.reading)
	}
	if err != nil {
		return "", nil, err
	}
	for _, warning := range model.Warnings {
		s.warn(warning)
	}
	return path, model, nil
}

func (s *session) encode(_ context.Context, args []string) error {
	_, model, err := s.load(args)
	if err != nil {
		return err
	}
	return bmc.Encode(s.out, model, s.question)
}

// A report presents the answer for a model as it comes.
type report interface {
	begin()
	depth(bmc.Depth)
	end(bmc.Result)
}

func (s *session) reach(ctx context.Context, args []string) error {
	ctx, cancel := s.limit(ctx, s.began)
	defer cancel()
	path, model, err := s.load(args)
	if err != nil {
		return err
	}
	page, err := s.newPage(path, model)
	if err != nil {
		return err
	}
	var r report = textReport{s}
	if s.json {
		r = jsonReport{s}
	} else if s.name == "dReach" {
		r = dReachReport{s, model, stem(path)}
	}
	r.begin()
	status, options := s.showProgress(fmt.Sprint("depth ", s.question.MinDepth)), s.question
	options.Progress = func(d bmc.Depth) { status.update(fmt.Sprint("depth ", d.Jumps+1), func() { r.depth(d) }) }
	result, err := s.ask(ctx, model, options)
	if status.stop(); err != nil {
		return err
	}
	r.end(result)
	if result.Verdict == solver.Unsat && !s.quiet {
		if s.verbose {
			for _, line := range bmc.Explain(ctx, model, s.question) {
				fmt.Fprintln(s.log, line)
			}
		}
		page.Warnings = bmc.Warnings(ctx, model, s.question)
		for _, warning := range page.Warnings {
			s.warn(path + ": warning: " + warning)
		}
	}
	s.printStats(result.Stats)
	s.conclude(result.Verdict)
	if page.Result = result; result.Verdict == solver.Unsat && (s.visualize || s.plot != "") {
		s.outline(ctx, page)
	}
	return s.draw(page)
}

// outline adds the enclosures to the page, unless they take much longer than the proof did.
func (s *session) outline(ctx context.Context, page *viz.Page) {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second+5*time.Since(s.began))
	defer cancel()
	options, status := s.question, s.showProgress("drawing")
	options.MaxDepth = page.Result.Depths[len(page.Result.Depths)-1].Jumps
	outline, err := bmc.Enclose(ctx, page.Model, options)
	if status.stop(); err != nil {
		s.warn(fmt.Sprintf("warning: the enclosures are not drawn: %v", err))
	}
	page.Outline = outline
}

func (s *session) ask(ctx context.Context, model *drh.Model, options bmc.Options) (result bmc.Result, err error) {
	switch {
	case s.forever:
		return bmc.CheckForever(ctx, model, options)
	case s.proof != "":
		failure := s.saveProof(s.problem(), func(w io.Writer) solver.Verdict {
			result, err = bmc.Prove(ctx, model, options, w)
			return result.Verdict
		})
		return result, errors.Join(err, failure)
	case s.minimize == "" && s.maximize == "":
		return bmc.Check(ctx, model, options)
	}
	objective, err := model.Expression(s.minimize + s.maximize)
	if err != nil {
		return bmc.Result{}, err
	} else if s.maximize != "" {
		return bmc.Maximize(ctx, model, objective, options)
	}
	return bmc.Minimize(ctx, model, objective, options)
}

// newPage finds faults in the flags for pictures before the search begins.
func (s *session) newPage(path string, model *drh.Model) (page *viz.Page, err error) {
	page = &viz.Page{Name: filepath.Base(path), Model: model, Options: s.question, Minimized: s.minimize, Maximized: s.maximize, Defines: s.reading.Defines}
	if s.visualize && s.page == "" {
		s.page = stem(path) + ".html"
	}
	if s.visualize && s.echarts != "" {
		page.ECharts, err = source.Read(s.echarts)
	}
	return page, err
}

func (s *session) draw(page *viz.Page) error {
	for _, output := range []struct {
		path  string
		write func(io.Writer) error
	}{{s.page, page.WriteHTML}, {s.csv, page.WriteCSV}, {s.plot, func(w io.Writer) error { return page.WritePlot(w, extension(s.plot)) }}} {
		if output.path == "" {
			continue
		}
		if err := writeFile(output.path, output.write); errors.Is(err, viz.ErrNothingToPlot) {
			s.warn("warning: " + err.Error())
			continue
		} else if err != nil {
			return err
		}
		if s.json {
			s.warn("wrote " + output.path)
		} else if !s.quiet {
			fmt.Fprintln(s.out, "wrote", output.path)
		}
	}
	return nil
}
