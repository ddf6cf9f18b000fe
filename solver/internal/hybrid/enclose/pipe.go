package enclose

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A pipe follows sets along the flow of one move. Variable 0 is the time since the flow began.
type pipe struct {
	move    *plan.Move
	stepper ode.Stepper
	bounds  *bounds

	// What the present call of follow is about.
	pass     *pass
	location *set // the states before the move
	from     *set // the states at the start of the flow
	exits    []*plan.Exit

	slice     box            // the states over some span of a step
	sample    []taylor.Model // the states at some time of a step
	time      *taylor.Model  // that time
	travelled box            // the hull of the states so far, as a scale for aligning
}

func newPipe(m *plan.Move, stepper ode.Stepper) *pipe {
	return &pipe{move: m, stepper: stepper, bounds: newBounds(m), slice: make(box, m.System.N)}
}

// follow hands on every state in which a run from the set can take one of the exits.
func (f *pipe) follow(p *pass, location, from *set, exits []*plan.Exit) {
	f.pass, f.location, f.from, f.exits = p, location, from, exits
	duration, _ := p.limit(durationSide)
	if !f.bounds.reset(from.box, duration.Hi, p.scratch.gate(f.move.Limits)) {
		return
	}
	f.start()
	for steps := 0; f.confine(); steps++ {
		if f.isLost(steps) || !f.stepper.Next(f.horizon()) {
			p.worker.Spend(f.stepper.Spent())
			f.giveUp()
			return
		}
		p.steps++
		end, dies := f.death()
		end, mayExit, cut := f.crossings(end, !dies)
		f.traceStep(end)
		if p.result.Reached {
			f.noteArrival(steps)
		}
		if !p.worker.Spend(f.stepper.Spent()) || dies && !cut || p.result.Reached {
			return
		}
		length := f.stepper.Length()
		// The same exit would be handed on twice from the part of a step that is done again.
		if p.settings.Aligned && !mayExit {
			f.advanceAligned(end)
		} else {
			f.stepper.Advance(end)
		}
		f.blameStep(length)
	}
}

func (f *pipe) start() {
	f.stepper.Reset(ode.States{Models: f.from.models, Box: f.from.box}, f.pass.settings.accuracy())
	f.travelled = append(f.travelled[:0], f.from.box...)
}

// fitSample makes the scratch models the size of the present states.
func (f *pipe) fitSample() {
	like := &f.stepper.States().Models[0]
	if f.time == nil || !f.time.Fits(like) {
		n := f.move.System.N
		models := like.New(n+1, len(like.Noise()))
		f.sample, f.time = models[:n], &models[n]
	}
}

// sampleOver sets the time to sweep a span of the step, by its last noise symbol.
func (f *pipe) sampleOver(span interval.Interval) {
	f.fitSample()
	f.time.SetSymbol(span, f.timeSymbol())
}

// timeSymbol returns the index of the coefficient of the last noise symbol.
func (f *pipe) timeSymbol() int { return len(f.time.C) - 1 }

// clock returns the time since the flow began.
func (f *pipe) clock() interval.Interval { return f.stepper.States().Box[0] }

// confineBudget is how many parts of the domain are looked at. It is spent at every step.
const confineBudget = 6

// confine drops the present states that break the invariant, and reports whether any stay.
func (f *pipe) confine() bool {
	now, limits := f.stepper.States(), f.pass.scratch.gate(f.move.Limits)
	if !f.bounds.clip(now.Box) || !limits.admits(now.Box) {
		return false
	}
	copy(now.Box, limits.boxes.V)
	if f.from.space.Params == 0 {
		return true
	}
	constraints := f.pass.scratch.cutter.constraints[:0]
	if len(limits.open) > 0 {
		constraints = f.pass.constraints(limits, now.Models, &now.Models[0])
	}
	for i := range now.Models {
		if !now.Models[i].Range().Subset(f.bounds.box[i]) {
			constraints = append(constraints, taylor.Constraint{Model: &now.Models[i], Allowed: f.bounds.box[i]})
		}
	}
	domain, possible := f.pass.narrow(constraints, confineBudget)
	if !possible {
		return false
	}
	narrowed := domain != taylor.Whole()
	for i := range now.Models {
		if narrowed {
			now.Models[i].Restrict(&domain)
		}
		now.Box[i] = now.Box[i].Intersect(now.Models[i].Range())
		if now.Box[i].IsEmpty() {
			return false
		}
	}
	return true
}

const (
	// A step may pass the end of the flow by these shares of the time that remains and of the time
	// that has passed. Then it holds the whole end, and no sliver is left for another step.
	overshootOfRemaining = 1e-6
	overshootOfElapsed   = 1e-11

	// longestStep, beside the time that has passed, bounds the steps of a flow with no end.
	longestStep = 1e6
)

// horizon returns the most that the next step needs to cover.
func (f *pipe) horizon() float64 {
	elapsed := 1 + f.clock().Mag()
	remaining := f.bounds.remaining(f.stepper.States().Box)
	return min(remaining*(1+overshootOfRemaining)+overshootOfElapsed*elapsed, longestStep*elapsed)
}

// blameStep charges the parameters whose high powers the models are about to lose. Early steps
// weigh more, since their errors have longer to grow.
func (f *pipe) blameStep(length float64) {
	if f.from.space.Params == 0 || length == 0 {
		return
	}
	var scores [taylor.MaxParams]float64
	models := f.stepper.States().Models
	for i := range models {
		m := &models[i]
		m.Blame(scores[:], 2, 1/(m.Spread()+m.Blur()))
	}
	f.pass.charge(f.from, &scores, length/(length+f.clock().Mag()))
}
