// Package bmc asks whether a hybrid system can reach its goal within a number of
// jumps. It unrolls the model into one formula per depth, hands that to the
// solver, and reads a run back from the solver's model.
package bmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/smtlib"
	"github.com/dreach-go/dreach/solver"
)

// MaxDepth is the largest number of jumps that can be asked for.
const MaxDepth = 100_000

// Options say what to ask of a model.
type Options struct {
	// MinDepth and MaxDepth bound the number of jumps.
	MinDepth, MaxDepth int

	// RangesAlways makes the declared ranges hold throughout each flow, not only at
	// its ends.
	RangesAlways bool

	// Path, unless it is nil, names the mode of each flow of a plain model.
	Path []string

	Solver solver.Options

	// Effort, unless it is 0, is all the work that each depth gets; see [solver.Solver.SetEffort].
	Effort float64

	// Progress, unless it is nil, is called for each depth in order, once its
	// verdict is final.
	Progress func(Depth)
}

func (o Options) check(model *drh.Model) error {
	switch {
	case model == nil || len(model.Components) == 0:
		return errors.New("the model is empty")
	case o.MinDepth < 0 || o.MinDepth > o.MaxDepth:
		return fmt.Errorf("there is no depth from %d to %d", o.MinDepth, o.MaxDepth)
	case o.MaxDepth > MaxDepth:
		return fmt.Errorf("the depth %d is beyond the limit of %d", o.MaxDepth, MaxDepth)
	case o.Path != nil && model.Components[0].Name != "":
		return errors.New("a path of modes can be given only for a plain model")
	}
	for _, name := range o.Path {
		if !slices.ContainsFunc(model.Components[0].Modes, func(m drh.Mode) bool { return m.Name == name }) {
			return fmt.Errorf("the path names the mode %q, which the model does not have", name)
		}
	}
	return nil
}

// A Depth is the verdict for exactly that many jumps.
type Depth struct {
	Jumps   int
	Verdict solver.Verdict
}

// A Result is the answer for all depths together.
type Result struct {
	Verdict solver.Verdict
	Reason  error   // for Unknown: why, and how far the search got
	Depths  []Depth // those that were tried, in order
	Forever bool    // the question was about every depth

	// Witness is the run for DeltaSat, or the best one of an unfinished optimisation.
	// Miss and NeedsDelta describe it, as they do in [solver.Result].
	Witness    *Trace
	Miss       float64
	NeedsDelta bool

	Objective *solver.Objective
	Stats     solver.Stats
}

// Encode writes the formula for exactly MaxDepth jumps as an SMT-LIB script.
func Encode(w io.Writer, model *drh.Model, options Options) error {
	if err := options.check(model); err != nil {
		return err
	}
	e := newEncoder(model, options)
	return smtlib.Print(w, solver.New(options.Solver).Precision(), e.flows, e.formula(options.MaxDepth))
}

// firstEffort is the work, in seconds, that each depth gets before deeper ones are
// tried. It grows with each round, so a hard depth cannot hide an easy witness.
const firstEffort = 1

// Check decides each depth in turn, and stops at the first witness that it finds.
// The error is for options that do not fit the model; a search that fails gives
// the verdict Unknown.
func Check(ctx context.Context, model *drh.Model, options Options) (Result, error) {
	if err := options.check(model); err != nil {
		return Result{}, err
	}
	s := &sweep{options: options}
	for depth := options.MinDepth; depth <= options.MaxDepth; depth++ {
		s.open = append(s.open, depth)
	}
	if options.Effort > 0 {
		s.round(ctx, unroll(model, options), options.Effort)
		s.open, s.result.Reason = nil, cmp.Or(s.result.Reason, solver.ErrEffort)
	}
	for effort := float64(firstEffort); len(s.open) > 0 && s.result.Witness == nil && ctx.Err() == nil; effort *= 4 {
		s.round(ctx, unroll(model, options), effort)
	}
	return s.finish(ctx), nil
}

// A sweep collects the verdicts of the depths.
type sweep struct {
	options  Options
	result   Result
	open     []int // depths that more effort may decide
	reported int   // how many of result.Depths went to Progress
}

func (s *sweep) round(ctx context.Context, u *unrolling, effort float64) {
	depths := s.open
	s.open = nil
	for i, depth := range depths {
		if u.solver.SetEffort(effort); i == len(depths)-1 && s.open == nil && s.options.Effort == 0 {
			u.solver.SetEffort(0)
		}
		answer := u.reach(ctx, depth, u.solver.Check)
		if errors.Is(answer.Reason, solver.ErrEffort) {
			s.open = append(s.open, depth)
		}
		if s.record(u, depth, answer); answer.Model != nil || ctx.Err() != nil {
			return
		}
	}
}

func (s *sweep) record(u *unrolling, depth int, answer solver.Result) {
	r := &s.result
	if i := depth - s.options.MinDepth; i < len(r.Depths) {
		r.Depths[i].Verdict = answer.Verdict
	} else {
		r.Depths = append(r.Depths, Depth{depth, answer.Verdict})
	}
	r.Stats.Add(answer.Stats)
	if answer.Model != nil {
		r.Witness, r.Miss, r.NeedsDelta = u.trace(answer.Model, depth), answer.Miss, answer.NeedsDelta()
	}
	if r.Reason == nil && !errors.Is(answer.Reason, solver.ErrEffort) {
		r.Reason = answer.Reason
	}
	for ; s.reported < len(r.Depths) && r.Depths[s.reported].Verdict != solver.Unknown; s.reported++ {
		s.report(r.Depths[s.reported])
	}
}

func (s *sweep) report(d Depth) {
	if s.options.Progress != nil {
		s.options.Progress(d)
	}
}

func (s *sweep) finish(ctx context.Context) Result {
	r := s.result
	if r.Witness != nil && r.Objective == nil {
		r.Depths = r.Depths[:len(r.Witness.Steps)-s.options.MinDepth]
	}
	for _, d := range r.Depths[min(s.reported, len(r.Depths)):] {
		s.report(d)
	}
	undecided := slices.IndexFunc(r.Depths, func(d Depth) bool { return d.Verdict == solver.Unknown })
	if undecided < 0 {
		undecided = len(r.Depths)
	}
	undecided += s.options.MinDepth
	switch {
	case r.Witness != nil && (r.Objective == nil || undecided > s.options.MaxDepth):
		r.Verdict, r.Reason = solver.DeltaSat, nil
	case undecided > s.options.MaxDepth:
		r.Verdict, r.Reason = solver.Unsat, nil
	default:
		if ctx.Err() != nil {
			r.Reason = context.Cause(ctx)
		}
		r.Reason = fmt.Errorf("%w at depth %d", r.Reason, undecided)
	}
	return r
}
