package find

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
)

// pickTime tries the start, the end and the middle of every span, and then mixes them.
func (f *Finder) pickTime(stage int, span interval.Interval, last bool) float64 {
	if t, known := f.graph.Stages[stage].GuessDuration(f.guess); known {
		return span.Clamp(t)
	}
	share := 0.5
	switch u := f.random.Float64(); {
	case last && f.trial%2 == 0, f.trial == 2, f.trial == 0 && span.Lo == 0:
	case f.trial == 0, f.trial > 2 && u < 0.3:
		share = 0
	case f.trial == 1, u < 0.45:
		share = 1
	case u < 0.65:
		share = math.Pow(1000, -f.random.Float64())
	default:
		share = f.random.Float64()
	}
	return span.Clamp(span.Lo + share*(span.Hi-span.Lo))
}

// share says where in its range choice i of n lies: at the centre, then at corners,
// and then, in turn with those, along a sequence of low discrepancy.
func (f *Finder) share(stage, i, n int) float64 {
	switch turn := f.trial / 2; {
	case f.trial == 0:
		return 0.5
	case stage > 0 && f.random.IntN(3) > 0:
		return f.random.Float64()
	case stage > 0, f.trial%2 == 1 && n > 5 && turn%2 == 0:
		return float64(f.random.IntN(2))
	case f.trial%2 == 1 && n <= 5 && turn < 1<<n:
		return float64(turn >> i & 1)
	}
	// Roberts's sequence steps by the powers of the root of xⁿ⁺¹ = x + 1.
	root := 2.0
	for range 12 {
		root = math.Pow(1+root, 1/float64(n+1))
	}
	_, share := math.Modf(0.5 + float64(f.trial)*math.Pow(root, -float64(i+1)))
	return share
}

// mostNarrowings keeps the cost of choosing linear in the size of a model. With more choices than this,
// they are picked in batches.
const mostNarrowings = 32

// choose appends values for the choices of an exit to the state. It picks one at a
// time, from the range that the constraints leave it.
func (f *Finder) choose(e *plan.Exit, state []float64, stage int) []float64 {
	var ranges []interval.Interval
	batch := 1 + len(e.Choices)/mostNarrowings
	for i, v := range e.Choices {
		if i%batch == 0 {
			ranges = f.choiceRanges(e, state)
		}
		within := ranges[i%batch]
		x, known := f.graph.Stages[stage].Guess(f.guess, v)
		switch share := f.share(stage, i, len(e.Choices)); {
		case known:
		case stage == 0 && f.hint != nil:
			x = f.hint.Choices[i]
		case within.IsBounded():
			x = within.Lo*(1-share) + within.Hi*share
		default:
			x = within.Mid() + math.Sinh(16*(share-0.5)*f.random.Float64())
		}
		if v.Whole {
			x, within = math.Round(x), within.Whole().Hull(interval.Point(math.Round(within.Mid())))
		}
		state = append(state, within.Clamp(x))
	}
	return state
}

// choiceRanges returns the ranges of the variables of an exit after the known ones. It
// leaves out each constraint that would make one empty.
func (f *Finder) choiceRanges(e *plan.Exit, known []float64) []interval.Interval {
	frame := f.frames[e.Tape]
	if frame == nil {
		frame = e.NewFrame()
		f.frames[e.Tape] = frame
	}
	ranges := make([]interval.Interval, len(e.Vars))
	for i := range ranges {
		if ranges[i] = interval.Entire(); i < len(known) {
			ranges[i] = interval.Around(known[i], 0)
		}
	}
	for _, plainOnly := range []bool{true, false, false} {
		copy(frame.V, ranges)
		frame.Forward()
		for i, allowed := range e.Allowed {
			if e.Kinds[i] == plan.Chosen && (!plainOnly || int(e.Outputs[i]) < len(e.Vars)) {
				frame.Narrow(e.Outputs[i], allowed)
			}
		}
		if f.w.Spend(int64(50 * frame.Slots())); frame.Backward() {
			copy(ranges, frame.V)
		}
	}
	return ranges[len(known):]
}
