package bmc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// When no run gets somewhere, the obstacle is found by relaxing the model: the limit without
// which a run does get there is what stops them. Guards and invariants are never blamed, since
// stopping runs is what they are for.

// A relaxation returns a copy of a model that has more runs, from the same initial set.
type relaxation func(*drh.Model) *drh.Model

func withoutRanges(model *drh.Model) *drh.Model {
	lax := *model
	lax.Init = smt.And(model.Init, declaredRanges(model))
	lax.Variables = slices.Clone(model.Variables)
	for i := range lax.Variables {
		lax.Variables[i].Range = drh.Range{}
	}
	return &lax
}

// longerFlows lets flows last from 0 to that many times as long as the range of time does.
func longerFlows(factor int64) relaxation {
	return func(model *drh.Model) *drh.Model {
		lax := *model
		lax.Time = drh.Range{Lo: smt.Ratio(0, 1)}
		if _, hi := model.Time.Bounds(); hi > 0 && model.Time.Hi != nil {
			lax.Time.Hi = smt.Mul(smt.Ratio(factor, 1), model.Time.Hi)
		}
		return &lax
	}
}

// A run is easier to find in a short time, so a modest factor is tried before one that covers
// a mix-up of seconds and hours.
const (
	modestlyLonger = 16
	muchLonger     = 4096
)

// with returns an encoder of a relaxed model over the same variables. The steps that it is
// asked for must exist already.
func (e *encoder) with(relax relaxation) *encoder {
	other := *e
	other.model = relax(e.model)
	return &other
}

const (
	deepestDeadEnd  = 50
	effortPerJump   = 0.002 // is added to warningEffort for a whole run
	blameFactor     = 4     // an obstacle that is known to exist is worth more work
	mostGoalsTried  = 4
	mostResetsTried = 8
)

// arrival returns the verdict on runs of a model that enter some modes after that many jumps,
// and one of them. Its last flow is not part of the question.
func (a auditor) arrival(model *drh.Model, depth int, modes map[int]int, factor float64) (solver.Verdict, *Trace) {
	u := unroll(model, a.options)
	if !u.allowsModes(depth, modes) {
		return solver.Unsat, nil
	}
	u.solver.SetEffort(factor * (warningEffort + effortPerJump*float64(depth)))
	answer := u.ask(a.ctx, depth, u.solver.Check, u.mayEnter(depth), u.inNamedModes(depth, modes))
	if answer.Model == nil {
		return answer.Verdict, nil
	}
	return answer.Verdict, u.trace(answer.Model, depth)
}

// deadEnd says what keeps all runs from getting past a depth, though the graph of modes goes on.
func (a auditor) deadEnd(depth int) string {
	obstacle := a.obstacle(depth+1, nil)
	if obstacle == "" {
		obstacle = a.failingReset(depth)
	}
	if obstacle == "" {
		return ""
	}
	return fmt.Sprintf("no run gets past depth %d: %s", depth, obstacle)
}

// lastDepth finds the most jumps that a run makes, if that is fewer than are asked for. It
// gallops from the start, since shallow questions are cheap.
func (a auditor) lastDepth() (reached int, found bool) {
	e := newEncoder(a.model, a.options)
	blocked := min(a.options.MaxDepth, deepestDeadEnd)
	for blocked > 0 && !e.hasPath(blocked) {
		blocked--
	}
	if blocked == 0 {
		return 0, false
	}
	verdict, _ := a.arrival(a.model, blocked, nil, 1)
	if verdict == solver.DeltaSat {
		return 0, false
	}
	found = verdict == solver.Unsat
	for reached+1 < blocked {
		depth := min(2*reached+1, (reached+blocked)/2)
		switch verdict, _ := a.arrival(a.model, depth, nil, 1); verdict {
		case solver.DeltaSat:
			reached = depth
		case solver.Unsat:
			blocked = depth
			found = true
		default:
			return 0, false
		}
	}
	return reached, found
}

// noFlow finds a least duration that not even the first flow can have.
func (a auditor) noFlow() string {
	if lo, _ := a.model.Time.Bounds(); lo <= 0 {
		return ""
	}
	u := unroll(a.model, a.options)
	u.solver.SetEffort(warningEffort)
	if u.ask(a.ctx, 0, u.solver.Check, u.flow(0)).Verdict != solver.Unsat {
		return ""
	}
	return "there is no run at all: no first flow lasts as long as the range of time, " + a.timeRange() + ", demands"
}

func (a auditor) timeRange() string {
	lo, hi := a.model.Time.Bounds()
	return strings.Replace(fmt.Sprintf("[%g, %g]", lo, hi), "+Inf", "inf", 1)
}

// unenteredGoal looks for a goal whose modes no run enters, because of a range.
func (a auditor) unenteredGoal() string {
	deepest := min(a.options.MaxDepth, warningDepth)
	for _, g := range a.model.Goals[:min(len(a.model.Goals), mostGoalsTried)] {
		if len(g.Modes) == 0 {
			continue
		}
		e := newEncoder(a.model, a.options)
		first := 1
		for first <= deepest && !e.allowsModes(first, g.Modes) {
			first++
		}
		if first > deepest || a.mayBeEntered(g.Modes, deepest) {
			continue
		}
		if obstacle := a.obstacle(first, g.Modes); obstacle != "" {
			return fmt.Sprintf("no run enters the mode of the goal %s within %d jump(s): %s", g.Text, deepest, obstacle)
		}
	}
	return ""
}

func (a auditor) mayBeEntered(modes map[int]int, deepest int) bool {
	u := unroll(a.model, a.options)
	u.solver.SetEffort(warningEffort)
	for depth := 0; depth <= deepest; depth++ {
		if !u.allowsModes(depth, modes) {
			continue
		}
		if u.ask(a.ctx, depth, u.solver.Check, u.mayEnter(depth), u.inNamedModes(depth, modes)).Verdict != solver.Unsat {
			return true
		}
	}
	return false
}

// obstacle names the range that keeps all runs from entering some modes after that many jumps.
func (a auditor) obstacle(depth int, modes map[int]int) string {
	both := func(model *drh.Model) *drh.Model { return withoutRanges(longerFlows(modestlyLonger)(model)) }
	verdict, run := a.arrival(both(a.model), depth, modes, blameFactor)
	if verdict == solver.Unsat {
		// Only far longer flows are left to try. This is the usual case, so it is kept short.
		_, run = a.arrival(longerFlows(muchLonger)(a.model), depth, modes, 1)
		return a.limitsBroken(run)
	}
	blamed := a.limitsBroken(run)
	if run != nil && blamed == "" {
		return "" // it owes its way to δ alone
	}
	// That run may break more limits than it has to.
	for _, relax := range []relaxation{withoutRanges, longerFlows(modestlyLonger)} {
		_, run = a.arrival(relax(a.model), depth, modes, blameFactor)
		if run != nil {
			return a.limitsBroken(run)
		}
	}
	return blamed
}

// limitsBroken says which of the model's limits a run of a relaxed one breaks.
func (a auditor) limitsBroken(run *Trace) string {
	if run == nil {
		return ""
	}
	var broken []string
	lo, hi := a.model.Time.Bounds()
	for i, step := range run.Steps[:len(run.Steps)-1] {
		if step.Duration > hi {
			broken = append(broken, fmt.Sprintf("the range of time, %s, ends the flow after %d jump(s) too soon; "+
				"it could jump after %.3g", a.timeRange(), i, step.Duration))
			break
		}
		if step.Duration < lo {
			broken = append(broken, fmt.Sprintf("the range of time, %s, forbids a flow as short as the %.3g "+
				"after which it could jump", a.timeRange(), step.Duration))
			break
		}
	}
	if left := a.rangeLeft(run, false); left != "" {
		broken = append(broken, left)
	}
	if broken == nil && a.options.RangesAlways {
		return "the declared ranges, which must hold throughout, cut the runs short"
	}
	return strings.Join(broken, ", and ")
}

// failingReset looks, at a depth that no run gets past, for a jump whose guard is met. One with
// labels may just lack its partners.
func (a auditor) failingReset(depth int) string {
	u := unroll(a.model, a.options)
	u.solver.SetEffort(warningEffort + effortPerJump*float64(depth))
	s := u.step(depth)
	tries := 0
	for c, component := range a.model.Components {
		for _, m := range s.possible[c] {
			for _, j := range component.Modes[m].Jumps {
				if len(j.Sets) == 0 || len(j.Labels) > 0 || !u.step(depth+1).allows(c, j.Target) || tries == mostResetsTried {
					continue
				}
				tries++
				answer := u.ask(a.ctx, depth, u.solver.Check, u.inMode(s, c, m), u.flow(depth), s.atEnd(j.Guard))
				if answer.Model != nil && !answer.NeedsDelta() {
					return fmt.Sprintf("the guard at line %d is met, but its reset contradicts itself, "+
						"the declared ranges or the invariant of mode %s", j.Line, component.Modes[j.Target].Name)
				}
			}
		}
	}
	return ""
}
