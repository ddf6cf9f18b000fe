// Package observe gives the values of terms along the runs of a model, for pictures and tables.
//
// It works in floating point and proves nothing. It assumes that a trace belongs to the model, and follows each flow
// anew from the start that the trace records, so errors do not add up across jumps.
package observe

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// An Observer belongs to one goroutine.
type Observer struct {
	model     *drh.Model
	evaluator *solver.Evaluator
	followers map[string]*solver.Follower // by the modes
	point     []float64                   // the variables, then the inputs
	undefined []float64                   // NaN for each term
}

// New returns an observer of terms over the model's variables and inputs.
func New(model *drh.Model, observed []*smt.Term) (*Observer, error) {
	var vars []*smt.Term
	for _, v := range model.Variables {
		vars = append(vars, v.Now)
	}
	// Outside a flow, an input's value at the moment is like any other.
	held := map[*smt.Term]*smt.Term{}
	for _, u := range model.Inputs {
		held[u.Var] = smt.Var(u.Var.Name(), smt.Real)
		vars = append(vars, held[u.Var])
	}
	observed = slices.Clone(observed)
	hold := terms.Substitution(held)
	for i := range observed {
		observed[i] = hold(observed[i])
	}
	evaluator, err := solver.NewEvaluator(vars, observed)
	if err != nil {
		return nil, err
	}
	return &Observer{
		model: model, evaluator: evaluator, followers: map[string]*solver.Follower{},
		point: make([]float64, len(vars)), undefined: slices.Repeat([]float64{math.NaN()}, len(observed)),
	}, nil
}

// A Moment is one time of a run.
type Moment struct {
	Step   int
	Time   float64   // since the start of the run
	Values []float64 // of the terms; valid only during the visit, and NaN where there is none
}

// Duration returns how long a run lasts.
func Duration(trace *bmc.Trace) float64 {
	total := 0.0
	for _, step := range trace.Steps {
		total += step.Duration
	}
	return total
}

// Over encloses the terms over a box of the variables, for all values of the inputs.
func (o *Observer) Over(box [][2]float64) [][2]float64 {
	box = slices.Clip(box[:len(o.model.Variables)])
	for _, u := range o.model.Inputs {
		lo, hi := u.Range.Bounds()
		box = append(box, [2]float64{math.Nextafter(lo, math.Inf(-1)), math.Nextafter(hi, math.Inf(1))})
	}
	return o.evaluator.Over(box)
}

// values evaluates the terms at a time from the start of a step.
func (o *Observer) values(step bmc.Step, t float64, state []float64) []float64 {
	n := copy(o.point, state)
	for i, u := range o.model.Inputs {
		signal := signalOf(step, i)
		if len(signal) == 0 {
			lo, hi := u.Range.Bounds()
			o.point[n+i] = lo/2 + hi/2
			continue
		}
		later := sort.Search(len(signal), func(k int) bool { return signal[k].From > t })
		o.point[n+i] = signal[max(later-1, 0)].Value
	}
	return o.evaluator.At(o.point)
}

func signalOf(step bmc.Step, input int) solver.Signal {
	if input >= len(step.Inputs) {
		return nil
	}
	return step.Inputs[input]
}

// follow reports whether it got to the end of the step.
func (o *Observer) follow(step bmc.Step, visit func(solver.Stretch) bool) bool {
	key := fmt.Sprint(step.Modes)
	follower, known := o.followers[key]
	if !known {
		follower, _ = solver.NewFollower(o.flow(step.Modes)) // a flow that cannot be compiled cannot be followed
		o.followers[key] = follower
	}
	signals := map[*smt.Term]solver.Signal{}
	for i, u := range o.model.Inputs {
		signals[u.Var] = signalOf(step, i)
	}
	return follower != nil && follower.Follow(step.Start, step.Duration, signals, visit)
}

func (o *Observer) flow(modes []int) *smt.Flow {
	var vars, rates []*smt.Term
	for v, variable := range o.model.Variables {
		summands := []*smt.Term{smt.Ratio(0, 1)}
		for c, component := range o.model.Components {
			if rate := component.Modes[modes[c]].Rates[v]; rate != nil {
				summands = append(summands, rate)
			}
		}
		vars = append(vars, variable.Now)
		rates = append(rates, smt.Add(summands...))
	}
	return smt.NewFlow(vars, rates)
}

// Dense visits both ends of each flow, and that many moments in each stretch of it. Where a flow cannot be followed
// further, a moment with no values marks the gap.
func (o *Observer) Dense(trace *bmc.Trace, perStretch int, visit func(Moment)) {
	elapsed := 0.0
	for i, step := range trace.Steps {
		visit(Moment{i, elapsed, o.values(step, 0, step.Start)})
		reached := 0.0
		finished := o.follow(step, func(s solver.Stretch) bool {
			for k := 1; k <= perStretch; k++ {
				t := s.From + (s.To-s.From)*float64(k)/float64(perStretch)
				if k == perStretch && len(o.model.Inputs) > 0 && t < step.Duration {
					// An input may switch here, and its curve needs both values.
					visit(Moment{i, elapsed + t, o.values(step, s.From/2+s.To/2, s.At(t))})
					t = s.To + sameTime*step.Duration
				}
				if t < step.Duration {
					visit(Moment{i, elapsed + min(t, s.To), o.values(step, t, s.At(t))})
				}
			}
			reached = s.To
			return true
		})
		if !finished {
			visit(Moment{i, elapsed + reached, o.undefined})
		}
		elapsed += step.Duration
		visit(Moment{i, elapsed, o.values(step, step.Duration, step.End)})
	}
}

// sameTime is the share of a run's length by which the computed time of a jump may be off.
const sameTime = 1e-9

// Grid visits the moments at the times i × end / steps, for i from 0 to steps. At the time of a jump the state is
// that after the last jump. Beyond the end of the run, a moment has the step -1 and no values.
func (o *Observer) Grid(trace *bmc.Trace, end float64, steps int, visit func(Moment)) {
	slack := min(sameTime, 0.5/float64(steps)) * end
	next, elapsed := 0, 0.0
	time := func() float64 { return end * float64(next) / float64(steps) }
	for i, step := range trace.Steps {
		until := elapsed + step.Duration - slack
		if i == len(trace.Steps)-1 {
			until = math.Nextafter(elapsed+step.Duration+slack, math.Inf(1))
		}
		due := func() bool { return next <= steps && time() < until }
		emit := func(values []float64) {
			visit(Moment{i, time(), values})
			next++
		}
		for due() && time() <= elapsed {
			emit(o.values(step, 0, step.Start))
		}
		finished := !due() || o.follow(step, func(s solver.Stretch) bool {
			for due() && time()-elapsed <= s.To {
				emit(o.values(step, time()-elapsed, s.At(time()-elapsed)))
			}
			return due()
		})
		for due() && !finished && time() < elapsed+step.Duration-slack {
			emit(o.undefined)
		}
		for due() {
			emit(o.values(step, step.Duration, step.End))
		}
		elapsed += step.Duration
	}
	for ; next <= steps; next++ {
		visit(Moment{-1, time(), o.undefined})
	}
}
