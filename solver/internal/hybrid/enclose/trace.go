package enclose

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A Slice holds the ranges of the end variables of a flow, as the moving state, over a
// short time.
type Slice map[*expr.Node]interval.Interval

const (
	// slicesPerStep makes the slices short enough to look like a curve.
	slicesPerStep = 12

	// blurInPicture is the share of a variable's size from which its blur shows in a picture.
	blurInPicture = 0.02
)

func (f *pipe) isTraced() bool {
	return f.pass.question.Trace && f.pass.stage == len(f.pass.question.Stages)-1
}

// trace records some states, if the question asks for them.
func (f *pipe) trace(states box) {
	if f.isTraced() {
		stage, result := f.pass.question.Stages[f.pass.stage], &f.pass.result
		result.Slices = append(result.Slices, stage.Moving(f.move, f.location.box, states))
	}
}

// traceStep records the present step up to the time end.
func (f *pipe) traceStep(end float64) {
	if !f.isTraced() {
		return
	}
	now := f.stepper.States()
	for i, m := range now.Models {
		if m.Blur() > blurInPicture*(1+now.Box[i].Mig())+m.Spread() {
			f.pass.result.Blurred = true
		}
	}
	span := interval.Point(0)
	for k := 1; k <= slicesPerStep; k++ {
		span = interval.Interval{Lo: span.Hi, Hi: end * (float64(k) / slicesPerStep)}
		f.stepper.Box(span.Lo, span.Hi, f.slice)
		f.sampleOver(span)
		f.evaluateSample()
		for i := range f.slice {
			f.slice[i] = f.slice[i].Intersect(f.sample[i].Range())
		}
		if f.bounds.clip(f.slice) {
			f.trace(f.slice)
		}
	}
}
