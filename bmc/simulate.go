package bmc

import (
	"context"
	"fmt"
	"math"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A Sample is one run of a model, which need not reach the goal.
type Sample struct {
	Trace
	Ending string // why it goes no further
}

// simulateEffort is the work for finding one step of a sample.
const simulateEffort = 0.2

// Simulate returns that many runs with at most MaxDepth jumps, or fewer if the context ends.
// Each takes a jump wherever it finds one, and ends at the edge of a declared range. The
// first starts at the centre of the initial set. Samples prove nothing.
func Simulate(ctx context.Context, model *drh.Model, options Options, count int) (samples []Sample, err error) {
	if err := options.check(model); err != nil {
		return nil, err
	}
	options.Path, options.Solver.Jobs = nil, 1
	for run := range count {
		s := sampler{ctx: ctx, options: options, Sample: Sample{Trace: Trace{Model: model}}}
		for s.Ending == "" {
			s.step(options.Solver.Seed + uint64(run)*uint64(1+len(s.Steps)*count))
		}
		if ctx.Err() != nil {
			break
		}
		samples = append(samples, s.Sample)
	}
	return samples, nil
}

type sampler struct {
	Sample
	ctx     context.Context
	options Options
	next    *Step // the modes and the start of the next flow, after the first
}

// from returns the runs that begin with a step's start, give or take rounding, or else in
// the initial set.
func (s *sampler) from(step *Step, seed uint64) *unrolling {
	options := s.options
	options.Solver.Seed = seed
	u := &unrolling{encoder: newEncoder(s.Model, options), solver: solver.New(options.Solver)}
	if u.solver.SetEffort(simulateEffort); step == nil {
		u.assert(u.init())
		return u
	}
	for _, m := range step.Modes {
		u.starts = append(u.starts, []int{m})
	}
	u.assert(u.inModes(0, step.Modes))
	for v, x := range step.Start {
		slack := 1e-10 * (1 + math.Abs(x))
		u.assert(within(u.step(0).start[v], drh.Range{Lo: smt.Float(x - slack), Hi: smt.Float(x + slack)}))
	}
	return u
}

func (s *sampler) step(seed uint64) {
	u, ending := s.from(s.next, seed), "it has made the most jumps asked for"
	found := func(formulas ...*smt.Term) *solver.Model { return u.ask(s.ctx, 0, u.solver.Check, formulas...).Model }
	flow := smt.And(u.motion(0, true), u.inRanges(u.step(0).end))
	if s.next == nil {
		// The start is drawn first, so that runs which never jump are seen too.
		values := found(flow)
		if values == nil {
			s.Ending = "no initial state was found that keeps its invariant"
			return
		}
		s.next = &u.trace(values, 0).Steps[0]
		s.step(seed)
		return
	}
	if len(s.Steps) < s.options.MaxDepth {
		if values := found(flow, u.jump(0), u.mayEnter(1)); values != nil {
			steps := u.trace(values, 1).Steps
			s.Steps, s.next = append(s.Steps, steps[0]), &steps[1]
			return
		}
		ending = "no jump is enabled"
	}
	s.Ending = ending + ", and " + s.lastFlow(u, found)
}

// mayEnter says that the invariants hold at the start of flow i.
func (e *encoder) mayEnter(i int) *smt.Term {
	var parts []*smt.Term
	for c, component := range e.model.Components {
		for _, m := range e.step(i).possible[c] {
			parts = append(parts, smt.Or(smt.Not(e.inMode(e.step(i), c, m)), e.step(i).atStart(component.Modes[m].Invariant)))
		}
	}
	return smt.And(parts...)
}

// lastFlow adds the longest flow, found by bisection, and says what ends it.
func (s *sampler) lastFlow(u *unrolling, found func(...*smt.Term) *solver.Model) string {
	last, vars := *s.next, u.step(0)
	last.Duration, last.End = 0, last.Start
	defer func() { s.Steps = append(s.Steps, last) }()
	lasts := func(t *smt.Term, keepRanges bool) *solver.Model {
		return found(u.motion(0, keepRanges), smt.Eq(vars.duration, t))
	}
	u.solver.SetPrecision(1e-7)
	if values := lasts(s.Model.Time.Hi, true); values != nil {
		last = u.trace(values, 0).Steps[0]
		return "its flow lasts as long as the range of time allows"
	}
	tooLong := new(solver.Model).Real(s.Model.Time.Hi)
	for range 40 {
		if t := (last.Duration + tooLong) / 2; tooLong-last.Duration > 1e-4*tooLong {
			if values := lasts(smt.Float(t), true); values != nil {
				last = u.trace(values, 0).Steps[0]
			} else {
				tooLong = t
			}
		}
	}
	if values := lasts(smt.Float(tooLong), false); values != nil {
		for v, variable := range s.Model.Variables {
			if !values.Bool(within(vars.end[v], variable.Range)) {
				return fmt.Sprintf("%s reaches the edge of its range", variable.Now.Name())
			}
		}
	}
	if len(s.Model.Components) == 1 {
		if mode := s.Model.Components[0].Modes[last.Modes[0]]; len(mode.Invariant.Args()) > 0 {
			return fmt.Sprintf("the invariant at line %d ends its flow", mode.Line)
		}
		return "its flow cannot be followed further"
	}
	return "an invariant ends its flow"
}
