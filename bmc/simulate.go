package bmc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/dreach-go/dreach/bmc/internal/forced"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A Sample is one run of a model, which need not reach the goal.
type Sample struct {
	Trace
	Ending string // why it goes no further
}

const (
	// simulateEffort is the work for finding one step of a sample.
	simulateEffort = 0.2

	// restartSlack is how far, relatively, a flow may start from where the last one ended, if it cannot start
	// right there. It covers the rounding of a state that lies on a guard.
	restartSlack = 1e-10

	// The end of the last flow is found to within endTolerance of its time, which is finer than a
	// pixel, by checks at the precision endPrecision. After mostBisections, it is at 0.
	endTolerance   = 1e-4
	endPrecision   = 1e-7
	mostBisections = 40

	// endlessFlow is how long a flow is followed that nothing bounds.
	endlessFlow = 100

	// A run that makes stalledJumps jumps in stalledShare of its time limit will not get to that limit.
	stalledJumps = 200
	stalledShare = 1e-6
)

// Simulate returns that many runs within the depths and the time limit, or fewer if the context ends.
// Each takes a jump wherever it finds one, and ends at the edge of a declared range. The
// first starts at the centre of the initial set. Samples prove nothing.
func Simulate(ctx context.Context, model *drh.Model, options Options, count int) (samples []Sample, err error) {
	if err := options.check(model); err != nil {
		return nil, err
	}
	if options.AnyDepth {
		options.MaxDepth = MaxDepth
	}
	limit := math.Inf(1)
	if options.TimeLimit != nil {
		limit, _ = options.TimeLimit.Float64()
	}
	options.TimeLimit = nil // each flow is found on its own, within the time that is left
	options.Path = nil
	options.Solver.Jobs = 1
	runner := forced.New(model)
	for run := range count {
		s := sampler{ctx: ctx, options: options, limit: limit, Sample: Sample{Trace: Trace{Model: model}}}
		s.runner = runner
		s.random = rand.New(rand.NewPCG(options.Solver.Seed, uint64(run)))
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

// A sampler builds one run, a flow at a time.
type sampler struct {
	Sample
	ctx     context.Context
	options Options
	limit   float64 // on the total time
	elapsed float64
	next    *Step // the modes and the start of the next flow, after the first

	runner *forced.Runner // nil unless the model's jumps are all forced
	random *rand.Rand
}

// runs returns the runs that begin with the next flow's start, give or take a share of each variable's
// recent size, or at first in the initial set.
func (s *sampler) runs(seed uint64, share float64) *unrolling {
	options := s.options
	options.Solver.Seed = seed
	var u *unrolling
	if s.next == nil {
		u = unroll(s.Model, options)
	} else {
		var modes [][]int
		for _, m := range s.next.Modes {
			modes = append(modes, []int{m})
		}
		u = unrollFrom(s.Model, options, modes)
		u.assert(u.inModes(0, s.next.Modes))
		for v, x := range s.next.Start {
			slack := share * math.Abs(x)
			if len(s.Steps) > 0 {
				last := s.Steps[len(s.Steps)-1]
				slack = share * max(math.Abs(x), math.Abs(last.Start[v]), math.Abs(last.End[v]))
			}
			u.assert(within(u.step(0).start[v], drh.Range{Lo: smt.Float(x - slack), Hi: smt.Float(x + slack)}))
		}
	}
	if !math.IsInf(s.limit, 1) {
		u.assert(smt.Le(u.step(0).duration, smt.Float(s.timeLeft())))
	}
	u.solver.SetEffort(simulateEffort)
	return u
}

func (s *sampler) timeLeft() float64 { return max(s.limit-s.elapsed, 0) }

// find returns values for the first flow that satisfy the formulas, or nil.
func (s *sampler) find(u *unrolling, formulas ...*smt.Term) *solver.Model {
	return u.ask(s.ctx, 0, u.solver.Check, formulas...).Model
}

// step draws the start, or adds a flow. It sets the ending if the run goes no further.
func (s *sampler) step(seed uint64) {
	switch {
	case s.next == nil:
		// The start is drawn first, so that runs which never jump are seen too.
		u := s.runs(seed, 0)
		flow := sampledFlow(u)
		if s.runner != nil {
			flow = smt.And(flow, smt.Eq(u.step(0).duration, smt.Ratio(0, 1)))
		}
		values := s.find(u, flow)
		if values == nil {
			s.Ending = "no initial state was found that keeps its invariant"
			return
		}
		s.next = &u.trace(values, 0).Steps[0]
	case s.gap(s.next.Modes) != "":
		s.Steps = append(s.Steps, Step{Modes: s.next.Modes, Start: s.next.Start, End: s.next.Start})
		s.Ending = "the model has a gap: " + s.gap(s.next.Modes)
	case len(s.Steps) >= s.options.MaxDepth:
		s.end(seed, "it has made the most jumps asked for")
	case s.isStalled():
		s.end(seed, "its jumps pile up while time stands still")
	case s.followForced():
	default:
		u := s.runs(seed, 0)
		values := s.find(u, sampledFlow(u), u.jump(0), u.mayEnter(1))
		if values == nil {
			u = s.runs(seed, restartSlack)
			values = s.find(u, sampledFlow(u), u.jump(0), u.mayEnter(1))
		}
		if values == nil {
			s.end(seed, "no jump is enabled")
			return
		}
		steps := u.trace(values, 1).Steps
		s.Steps = append(s.Steps, steps[0])
		s.elapsed += steps[0].Duration
		s.next = &steps[1]
	}
}

// tieShare is the share of a run's length within which two walls are met at once. It is far above the
// error of the integration, and far below what a table shows.
const tieShare = 1e-10

// followForced adds the next flow without a search, and reports whether it could.
func (s *sampler) followForced() bool {
	if s.runner == nil {
		return false
	}
	longest, ending := s.longestLast("no jump is enabled")
	flow, ok := s.runner.Next(s.ctx, s.next.Modes, s.next.Start, longest, tieShare*(s.elapsed+longest), s.random)
	_, limit := ends(s.Model.Time)
	if !ok || flow.NextModes == nil && math.IsInf(min(limit, s.limit), 1) { // a jump may come later still
		return false
	}
	s.Steps = append(s.Steps,
		Step{Modes: s.next.Modes, Duration: flow.Duration, Start: s.next.Start, End: flow.End, Labels: flow.Labels})
	s.elapsed += flow.Duration
	s.next = &Step{Modes: flow.NextModes, Start: flow.NextStart}
	if flow.NextModes == nil {
		s.Ending = ending
	}
	return true
}

// longestLast returns how long the last flow may last, and why a run ends whose flow does.
func (s *sampler) longestLast(whyNoJump string) (longest float64, ending string) {
	_, longest = ends(s.Model.Time)
	switch {
	case s.timeLeft() <= longest && !math.IsInf(s.limit, 1):
		return s.timeLeft(), "it has reached the time limit"
	case math.IsInf(longest, 1):
		return endlessFlow, fmt.Sprintf("%s, and its flow, which nothing bounds, is cut at %d", whyNoJump, endlessFlow)
	}
	return longest, whyNoJump + ", and its flow lasts as long as the range of time allows"
}

func sampledFlow(u *unrolling) *smt.Term {
	return smt.And(u.motion(0, true), u.inRanges(u.step(0).end))
}

func (s *sampler) isStalled() bool {
	if !s.options.AnyDepth || len(s.Steps) < stalledJumps {
		return false
	}
	recent := 0.0
	for _, step := range s.Steps[len(s.Steps)-stalledJumps:] {
		recent += step.Duration
	}
	return recent <= stalledShare*min(s.limit, s.elapsed)
}

// end adds the longest flow, and says why the run goes no further.
func (s *sampler) end(seed uint64, whyNoJump string) {
	u := s.runs(seed, 0)
	if s.lasting(u, smt.Ratio(0, 1), true) == nil {
		u = s.runs(seed, restartSlack)
	}
	u.solver.SetPrecision(endPrecision)
	longest, ending := s.longestLast(whyNoJump)
	duration := smt.Float(longest)
	if _, limit := ends(s.Model.Time); longest == limit && limit < s.timeLeft() {
		duration = s.Model.Time.Hi // exactly
	}
	if values := s.lasting(u, duration, true); values != nil {
		s.Steps = append(s.Steps, u.trace(values, 0).Steps[0])
		s.Ending = ending
		return
	}
	last, tooLong := s.longestFlow(u, longest)
	s.Steps = append(s.Steps, last)
	s.Ending = whyNoJump + ", and " + s.obstacle(u, tooLong)
}

func (s *sampler) lasting(u *unrolling, duration *smt.Term, keepRanges bool) *solver.Model {
	return s.find(u, u.motion(0, keepRanges), smt.Eq(u.step(0).duration, duration))
}

// longestFlow bisects between 0 and a duration that is too long. It returns the flow, and a duration
// just beyond it.
func (s *sampler) longestFlow(u *unrolling, tooLong float64) (Step, float64) {
	last := *s.next
	last.Duration = 0
	last.End = last.Start
	for i := 0; i < mostBisections && tooLong-last.Duration > endTolerance*tooLong; i++ {
		middle := (last.Duration + tooLong) / 2
		if values := s.lasting(u, smt.Float(middle), true); values != nil {
			last = u.trace(values, 0).Steps[0]
		} else {
			tooLong = middle
		}
	}
	return last, tooLong
}

// obstacle says what keeps the next flow from lasting that long.
func (s *sampler) obstacle(u *unrolling, tooLong float64) string {
	if values := s.lasting(u, smt.Float(tooLong), false); values != nil {
		for v, variable := range s.Model.Variables {
			if !values.Bool(within(u.step(0).end[v], variable.Range)) {
				return fmt.Sprintf("%s reaches the edge of its range", variable.Now.Name())
			}
		}
	}
	if len(s.Model.Components) > 1 {
		return "an invariant ends its flow"
	}
	if mode := s.Model.Components[0].Modes[s.next.Modes[0]]; len(mode.Invariant.Args()) > 0 {
		return fmt.Sprintf("the invariant at line %d ends its flow", mode.Line)
	}
	return "its flow cannot be followed further"
}
