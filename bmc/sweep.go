package bmc

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// A sweep collects the verdicts of the depths.
type sweep struct {
	model      *drh.Model
	options    Options
	unrolling  *unrolling
	result     Result
	admitted   int                       // the first depth that has not been opened
	open       []int                     // depths that more effort may decide
	reported   int                       // how many of result.Depths went to Progress
	shortfalls map[int]*solver.Shortfall // by depth
}

func newSweep(model *drh.Model, options Options, order order) *sweep {
	s := &sweep{
		model:      model,
		options:    options,
		unrolling:  unroll(model, options),
		result:     Result{Forever: options.AnyDepth},
		admitted:   options.MinDepth,
		shortfalls: map[int]*solver.Shortfall{},
	}
	s.unrolling.order = order
	return s
}

// admit opens the depths up to last.
func (s *sweep) admit(last int) {
	for ; s.admitted <= last; s.admitted++ {
		s.open = append(s.open, s.admitted)
	}
}

func (s *sweep) isOver(ctx context.Context) bool { return s.result.Witness != nil || ctx.Err() != nil }

// at returns an unrolling that can be asked about a depth. It is the one in use, with all that its
// solver has learnt, unless that is deeper.
func (s *sweep) at(depth int) *unrolling {
	if s.unrolling.depth > depth {
		order := s.unrolling.order
		s.unrolling = unroll(s.model, s.options)
		s.unrolling.order = order
	}
	return s.unrolling
}

// round gives each open depth that much effort. If it is patient, the last one that is left gets all
// that it needs. And once the first round has found no easy witness, the first one that is left gets as
// much as all together: no proof can do without it, and the deeper ones build on its work.
func (s *sweep) round(ctx context.Context, effort float64, patient bool) {
	depths := s.open
	s.open = nil
	for i, depth := range depths {
		u := s.at(depth)
		switch leads := s.open == nil && s.options.Effort == 0; {
		case leads && patient && i == len(depths)-1:
			u.solver.SetEffort(0)
		case leads && effort > firstEffort:
			u.solver.SetEffort(effort * float64(len(depths)-i))
		default:
			u.solver.SetEffort(effort)
		}
		answer := u.reach(ctx, depth, u.solver.Check)
		if errors.Is(answer.Reason, solver.ErrEffort) {
			s.open = append(s.open, depth)
		}
		s.record(u, depth, answer)
		if s.isOver(ctx) {
			return
		}
	}
}

func (s *sweep) record(u *unrolling, depth int, answer solver.Result) {
	r := &s.result
	i := depth - s.options.MinDepth
	if i == len(r.Depths) {
		r.Depths = append(r.Depths, Depth{Jumps: depth})
	}
	r.Depths[i].Verdict = answer.Verdict
	r.Stats.Add(answer.Stats)
	if answer.Shortfall != nil && depth == s.undecided() {
		s.shortfalls[depth] = s.inModelTerms(*answer.Shortfall)
	}
	if answer.Model != nil {
		r.Witness = u.trace(answer.Model, depth)
		r.Miss = answer.Miss
		r.NeedsDelta = answer.NeedsDelta()
	}
	if r.Reason == nil && !errors.Is(answer.Reason, solver.ErrEffort) {
		r.Reason = answer.Reason
	}
	// A witness may yet be overruled, so its depth is left for finish to report.
	isFinal := func(d Depth) bool {
		return d.Verdict == solver.Unsat || d.Verdict == solver.DeltaSat && !s.options.AnyDepth
	}
	for ; s.reported < len(r.Depths) && isFinal(r.Depths[s.reported]); s.reported++ {
		s.report(r.Depths[s.reported])
	}
}

// inModelTerms blames the model's variable in place of its value at the start, and nothing in place of others.
func (s *sweep) inModelTerms(shortfall solver.Shortfall) *solver.Shortfall {
	name, isStart := strings.CutSuffix(shortfall.Blamed, "_0_0")
	shortfall.Blamed = ""
	if isStart {
		shortfall.Blamed = name
	}
	return &shortfall
}

func (s *sweep) report(d Depth) {
	if s.options.Progress != nil {
		s.options.Progress(d)
	}
}

// undecided returns the first depth that has no verdict.
func (s *sweep) undecided() int {
	i := slices.IndexFunc(s.result.Depths, func(d Depth) bool { return d.Verdict == solver.Unknown })
	if i < 0 {
		i = len(s.result.Depths)
	}
	return s.options.MinDepth + i
}

func (s *sweep) finish(ctx context.Context) Result {
	undecided := s.undecided()
	r := s.result
	if r.Witness != nil && r.Objective == nil {
		r.Depths = r.Depths[:len(r.Witness.Steps)-s.options.MinDepth]
	}
	for _, d := range r.Depths[min(s.reported, len(r.Depths)):] {
		s.report(d)
	}
	isComplete := undecided > s.options.MaxDepth
	if s.options.AnyDepth {
		isComplete = r.Closure != nil && undecided >= r.Closure.Depth
	}
	switch {
	case r.Witness != nil && (r.Objective == nil || isComplete):
		r.Verdict = solver.DeltaSat
		r.Reason = nil
	case isComplete:
		r.Verdict = solver.Unsat
		r.Reason = nil
		r.Longest = s.longest()
	default:
		if ctx.Err() != nil {
			r.Reason = context.Cause(ctx)
		}
		r.Reason = fmt.Errorf("%w at depth %d", r.Reason, undecided)
		r.Shortfall = s.shortfalls[undecided]
	}
	if r.Verdict != solver.Unsat {
		r.Closure = nil
	}
	return r
}

func (s *sweep) longest() float64 {
	switch closure := s.result.Closure; {
	case closure == nil:
		return s.unrolling.longest(s.options.MaxDepth + 1)
	case closure.Invariant == nil:
		return s.unrolling.longest(closure.Depth)
	default:
		return s.unrolling.lifetime()
	}
}
