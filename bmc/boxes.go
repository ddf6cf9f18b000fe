package bmc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dreach-go/dreach/bmc/internal/affine"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// The rule "returns" is an induction over several jumps at a time (Sheeran, Singh and Stålmarck, 2000),
// with the flows as they are. A loop that contracts while it turns, as one with an integrator does,
// maps no box into itself. But enough periods of it do, and in between the solver's enclosures keep the
// relations between the variables.

// returns proves that runs are in the regions after that many jumps, and again after each period, and
// that they do not reach the goal in between. No limit on time applies.
func (in induction) returns(c claim, depth int) error {
	if c.Period < 1 || c.Period > MaxDepth {
		return errors.New("its period is out of range")
	}
	in.options.TimeLimit = nil
	base := unroll(in.model, in.options)
	sets, err := base.resolve(c.Regions...)
	if err != nil {
		return err
	}
	constants, err := in.constants(c.Start)
	if err != nil {
		return err
	}
	if err := in.rulesOut("a run that misses its regions", base, depth, smt.Not(base.inAny(sets, depth))); err != nil {
		return err
	}
	u := in.unrollWithin(sets, constants)
	for jumps := range c.Period {
		if err := refuted(u.reach(in.ctx, jumps, u.by(in.refute))); err != nil {
			return fmt.Errorf("a run from its regions to the goal is not ruled out: %w", err)
		}
	}
	return in.rulesOut("a run that leaves its regions", u, c.Period, smt.Not(u.inAny(sets, c.Period)))
}

// unrollWithin returns the runs that start in one of the sets, and within the bounds on the constants.
func (in induction) unrollWithin(sets []stateSet, constants stateSet) *unrolling {
	u := unrollAnywhere(in.model, in.options)
	for c := range u.starts {
		u.starts[c] = slices.DeleteFunc(u.starts[c], func(m int) bool {
			return !slices.ContainsFunc(sets, func(s stateSet) bool { return s.modes[c] == m || s.modes[c] == anyOfItsModes })
		})
	}
	u.assert(u.inAny(sets, 0), u.inRanges(u.step(0).start), u.inAny([]stateSet{constants}, 0))
	return u
}

// A boxSearch guesses a claim of that rule, with one box for each combination of modes. It grows the
// boxes around each state that the solver finds outside them.
type boxSearch struct {
	induction
	stats  *solver.Stats
	limit  float64 // on the effort in stats
	period int

	boxes     []*box
	constants stateSet
}

type box struct {
	modes []int
	ends  [][2]float64 // by variable: its least and greatest value
	moved [][2]int     // how often each has been pushed out
}

const (
	// leastEffort is for a question that is asked when none is left, since 0 would lift the limit.
	leastEffort = 1e-6

	// Over several jumps, the extremes are too costly to find. A side is put this share of the box's
	// width beyond the state instead: the box may be loose, since a later try has a smaller one.
	inflation         = 0.5
	inflationsPerSide = 12

	// A side that keeps moving is put ahead of its trend for its last two moves, by this many times
	// that trend, and is then given up, so that the search ends.
	movesPerSide = 4
	trendsAhead  = 2

	// A state counts as beyond a side if it is within nearSide times δ of it, and a new side is
	// sideMargin times δ beyond all states, so that no witness that needs δ gets there.
	nearSide   = 2
	sideMargin = 3

	// If the solver proves no bound, the side is guessed this share beyond the best value.
	unprovedMargin = 1.0 / 16
)

func (b *boxSearch) effortLeft() float64 { return max(b.limit-b.stats.Effort, leastEffort) }

// within returns a decision that stays within the effort that is left.
func (b *boxSearch) within(u *unrolling, decide decision) decision {
	return func(ctx context.Context) solver.Result {
		u.solver.SetEffort(b.effortLeft())
		answer := decide(ctx)
		b.stats.Add(answer.Stats)
		return answer
	}
}

// run looks for boxes that hold the runs of that many jumps. If it finds some, it has asked all that
// [induction.returns] asks.
func (b *boxSearch) run(depth int) (claim, bool) {
	b.options.TimeLimit = nil
	b.constants = b.startBox(b.effortLeft(), func(v int) bool { return neverChanges(b.model, v) })
	base := unroll(b.model, b.options)
	isBased := false
	for b.stats.Effort < b.limit {
		u, at := base, depth
		if isBased {
			u, at = b.unrollWithin(b.sets(), b.constants), b.period
			if !b.missesGoal(u) { // the boxes only grow, so there is no hope
				break
			}
		}
		switch answer := u.ask(b.ctx, at, b.within(u, u.solver.Check), smt.Not(u.inAny(b.sets(), at))); {
		case answer.Verdict == solver.DeltaSat:
			b.grow(u, at, answer.Model)
		case answer.Verdict == solver.Unknown:
			return claim{}, false
		case isBased:
			return b.claim(), true
		default:
			isBased = true
		}
	}
	return claim{}, false
}

func (b *boxSearch) missesGoal(u *unrolling) bool {
	for jumps := range b.period {
		if u.reach(b.ctx, jumps, b.within(u, u.solver.Check)).Verdict != solver.Unsat {
			return false
		}
	}
	return true
}

func (b *boxSearch) sets() []stateSet {
	sets := make([]stateSet, len(b.boxes))
	for n, box := range b.boxes {
		sets[n].modes = box.modes
		for v, ends := range box.ends {
			sets[n].bound(affine.Unit(v), ends[0], ends[1])
		}
	}
	return sets
}

func (b *boxSearch) claim() claim {
	c := claim{Rule: returns, Period: b.period, Start: b.constants.named(b.model)}
	for _, set := range b.sets() {
		c.Regions = append(c.Regions, set.named(b.model))
	}
	return c
}

// grow makes room for a state that lies outside the boxes.
func (b *boxSearch) grow(u *unrolling, depth int, values *solver.Model) {
	state := u.trace(values, depth).Steps[depth]
	box := b.boxFor(state.Modes)
	for v, x := range state.Start {
		for side, outward := range []float64{-1, 1} {
			old := box.ends[v][side]
			if outward*(x-old) < -nearSide*u.solver.Precision() {
				continue
			}
			box.moved[v][side]++
			end := outward * math.Inf(1)
			switch moves := box.moved[v][side]; {
			case neverChanges(b.model, v):
			case b.period > 1 && moves <= inflationsPerSide:
				width := max(box.ends[v][1], x) - min(box.ends[v][0], x)
				end = u.beyond(x+outward*inflation*width, outward)
			case b.period == 1 && moves <= movesPerSide:
				end = b.extreme(u, depth, box.modes, v, outward)
				if trend := outward * (end - old); moves >= movesPerSide-1 && trend > 0 {
					end = roundOutward(end+outward*trendsAhead*trend, outward, trend)
				}
			}
			box.ends[v][side] = outward * max(outward*end, outward*old)
		}
	}
}

// boxFor returns the box of some modes, which is empty at first.
func (b *boxSearch) boxFor(modes []int) *box {
	at := slices.IndexFunc(b.boxes, func(box *box) bool { return slices.Equal(box.modes, modes) })
	if at >= 0 {
		return b.boxes[at]
	}
	ends := slices.Repeat([][2]float64{{math.Inf(1), math.Inf(-1)}}, len(b.model.Variables))
	b.boxes = append(b.boxes, &box{modes, ends, make([][2]int, len(ends))})
	return b.boxes[len(b.boxes)-1]
}

// extreme guesses a number that a variable does not get to at the start of a flow, in the direction of outward.
func (b *boxSearch) extreme(u *unrolling, depth int, modes []int, v int, outward float64) float64 {
	answer := u.ask(b.ctx, depth, b.within(u, u.farthest(depth, v, outward)), u.inModes(depth, modes))
	switch o := answer.Objective; {
	case o == nil:
		return outward * math.Inf(1)
	case math.IsInf(o.Bound, 0):
		return u.beyond(o.Value+outward*unprovedMargin*math.Abs(o.Value), outward)
	default:
		return u.beyond(o.Bound, outward)
	}
}

// farthest optimises a variable at the start of a flow, in the direction of outward.
func (u *unrolling) farthest(depth, v int, outward float64) decision {
	optimize := u.solver.Minimize
	if outward > 0 {
		optimize = u.solver.Maximize
	}
	x := u.step(depth).start[v]
	return func(ctx context.Context) solver.Result { return optimize(ctx, x) }
}

// beyond returns a number with few digits that δ and rounding do not blur with x.
func (u *unrolling) beyond(x, outward float64) float64 {
	const rounding = 1e-12
	slack := u.solver.Precision() + rounding*math.Abs(x)
	return roundOutward(x+outward*sideMargin*slack, outward, slack)
}

// startBox bounds the wanted variables in the initial states, as far as that can be proved.
func (in induction) startBox(effort float64, wanted func(v int) bool) stateSet {
	u := unroll(in.model, in.options)
	u.solver.SetEffort(effort)
	set := everywhere(in.model)
	for v := range in.model.Variables {
		if !wanted(v) {
			continue
		}
		ends := [2]float64{math.Inf(-1), math.Inf(1)}
		for side, outward := range []float64{-1, 1} {
			o := u.ask(in.ctx, 0, u.farthest(0, v, outward)).Objective
			if o != nil && !math.IsInf(o.Bound, 0) {
				ends[side] = u.beyond(o.Bound, outward)
			}
		}
		set.bound(affine.Unit(v), ends[0], ends[1])
	}
	return set
}
