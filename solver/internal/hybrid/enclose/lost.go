package enclose

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
)

// The signs that following a flow any further would cost much and show little.
const (
	// endOfTime is beyond any model's horizon. A flow at rest gets there in a few steps.
	endOfTime = 1e30

	// mostSteps bounds the steps of one flow at level 0.
	mostSteps = 20_000

	// A set is lost once its blur is more than mostBlur times its true spread, plus visibleBlur.
	// Contraction often mends that, so the flow first gets patience steps.
	mostBlur    = 4
	visibleBlur = 0.01
	patience    = 50

	// A flow crawls, as towards a pole, once its step is less than this share of its mean step.
	// Sharp turns do that for a while, so the flow first gets crawlingPatience steps.
	crawlingShare    = 0.01
	crawlingPatience = 400

	// But if the blur of some variable has by then come near its spread, and is a visible share of its
	// size, the blur is what shortens the steps. It then feeds on itself, and no patience helps.
	stallingShare = 0.05
	stallingBlur  = 1

	// A flow of at most shortFlow steps has its blur from the start, and no mean step to speak of.
	shortFlow = 25
)

func (f *pipe) isLost(steps int) bool {
	settings, elapsed := f.pass.settings, f.clock().Lo
	switch {
	case elapsed > endOfTime || steps > settings.quadrupled(mostSteps):
		return true
	case steps > settings.quadrupled(crawlingPatience) && f.isSlowerThan(crawlingShare, steps):
		return true
	case steps > shortFlow && f.isSlowerThan(stallingShare, steps) && f.hasBlurredVariable():
		return true
	}
	// What inputs do is all in the noise symbols, so there blur is no sign of error.
	return steps > settings.doubled(patience) && f.move.System.Inputs == nil && f.isBlurred()
}

// isSlowerThan compares the last step with a share of the mean step.
func (f *pipe) isSlowerThan(share float64, steps int) bool {
	return f.stepper.Length() < share*f.clock().Lo/float64(steps)
}

func (f *pipe) hasBlurredVariable() bool {
	now := f.stepper.States()
	for i, x := range now.Box {
		m := &now.Models[i]
		blur := min(m.Blur(), x.Width())
		if blur > stallingBlur*m.Spread()+visibleBlur*x.Mag() && blur > stallingBlur*f.from.box[i].Width() {
			return true
		}
	}
	return false
}

func (f *pipe) isBlurred() bool {
	now := f.stepper.States()
	spread, blur := 0.0, 0.0
	for i, x := range now.Box {
		if x.IsBounded() {
			spread = max(spread, now.Models[i].Spread(), f.from.box[i].Width()/2)
			blur = max(blur, min(now.Models[i].Blur(), x.Width()))
		}
	}
	return blur > visibleBlur+mostBlur*spread
}

const (
	// driftRounds is how often the reach of the rates is fed back into them.
	driftRounds = 4

	// driftParts is into how many spans the remaining time is cut, so that the exits see some
	// relation between the time and the state.
	driftParts = 8
)

// noteArrival records when the goal was met. If it is the blur that meets it, the flow counts as lost.
func (f *pipe) noteArrival(steps int) {
	f.pass.result.met.Time = f.clock().Mig()
	if steps > shortFlow && f.move.System.Inputs == nil && f.hasBlurredVariable() {
		f.noteLoss()
	}
}

func (f *pipe) noteLoss() {
	if p := f.pass; p.result.Lost == nil {
		p.result.Lost = &Place{p.stage, f.clock().Mig()}
	}
}

// giveUp covers the rest of the flow by what the signs and sizes of the rates allow.
func (f *pipe) giveUp() {
	p := f.pass
	f.noteLoss()
	if p.settings.Hasty {
		p.result.Reached = true
		return
	}
	reach, remaining := slices.Clone(f.bounds.box), f.bounds.remaining(f.stepper.States().Box)
	for range driftRounds {
		if !f.drift(reach, interval.Interval{Lo: 0, Hi: remaining}, reach) {
			return
		}
	}
	parts := driftParts
	if math.IsInf(remaining, 1) {
		parts = 1
	}
	span := interval.Point(0)
	for k := 1; k <= parts; k++ {
		span = interval.Interval{Lo: span.Hi, Hi: remaining * (float64(k) / float64(parts))}
		if f.drift(reach, span, f.slice) {
			f.leaveBox(f.slice)
		}
	}
}

// drift encloses the states at some times from now, for runs that stay within reach. A state is
// the present one plus the time times a mean of the rates. It returns false if there are none.
func (f *pipe) drift(reach box, times interval.Interval, states box) bool {
	f.bounds.evaluateRates(reach)
	for i, now := range f.stepper.States().Box {
		rate := f.bounds.rates.Output(i)
		if rate.IsEmpty() { // where a rate is undefined throughout, only the duration 0 is left
			rate = interval.Point(0)
		}
		states[i] = reach[i].Intersect(now.Add(rate.Mul(times)))
	}
	return f.bounds.clip(states)
}

// leaveBox hands on what the exits make of a box of states.
func (f *pipe) leaveBox(states box) {
	f.trace(states)
	for _, e := range f.exits {
		g := f.pass.scratch.gate(e.Transfer)
		if g.admits(states) {
			f.pass.emit(e, &set{box: slices.Clone(g.results), coarse: f.from.coarse})
		}
	}
}
