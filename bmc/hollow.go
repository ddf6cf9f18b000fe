package bmc

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// The search for warnings must stay small beside the check itself. Work is counted, so the
// warnings are the same on every machine.
const (
	warningEffort = 0.005 // for a question that is asked at each depth
	warningDepth  = 8     // up to which those are asked
	mostPathSteps = 5000  // that are followed in the graph of modes
)

// Warnings returns the reasons it can find quickly why Unsat may say less about
// the system than it seems to: the question is empty, or runs end early.
func Warnings(ctx context.Context, model *drh.Model, options Options) []string {
	if options.check(model) != nil {
		return nil
	}
	if options.AnyDepth {
		options.MaxDepth = MaxDepth
	}
	options.Solver.Jobs = 1
	options.Solver.Precision = fittingPrecision(model, solver.New(options.Solver).Precision())
	a := auditor{ctx, model, options}
	if warnings := a.emptyQuestion(); warnings != nil {
		return warnings
	}
	if depth, found := a.lastDepth(); found {
		if warning := a.deadEnd(depth); warning != "" {
			return []string{warning}
		}
		a.options.MaxDepth = depth
	}
	for _, search := range []func(auditor) string{auditor.noFlow, auditor.cutShort, auditor.unenteredGoal} {
		if warning := search(a); warning != "" {
			return []string{warning}
		}
	}
	return nil
}

// fittingPrecision narrows δ for a model in small units, where it would hide every range.
func fittingPrecision(model *drh.Model, precision float64) float64 {
	const share = 1e-3 // of a variable's size, as the default δ is of 1
	for _, v := range model.Variables {
		lo, hi := v.Range.Bounds()
		if size := max(-lo, hi); size > 0 && size < precision/flowMargin {
			precision = min(precision, share*size)
		}
	}
	return precision
}

// An auditor looks for what makes Unsat hollow. Its searches return "" if they find nothing.
type auditor struct {
	ctx     context.Context
	model   *drh.Model
	options Options
}

// impossible reports whether no state within the ranges is found to satisfy the formulas.
func (a auditor) impossible(formulas ...*smt.Term) bool {
	s := solver.New(a.options.Solver)
	s.SetEffort(warningEffort)
	formula := smt.And(append(formulas, declaredRanges(a.model))...)
	return s.Assert(formula) == nil && s.Check(a.ctx).Verdict == solver.Unsat
}

func declaredRanges(model *drh.Model) *smt.Term {
	ranges := make([]*smt.Term, len(model.Variables))
	for i, v := range model.Variables {
		ranges[i] = v.Range.Contains(v.Now)
	}
	return smt.And(ranges...)
}

// emptyQuestion finds the starts and the goals that hold no state, whatever the flows do.
func (a auditor) emptyQuestion() (warnings []string) {
	starts := map[int]int{}
	for c, component := range a.model.Components {
		if component.Entries == nil {
			starts[c] = component.Start
		}
	}
	if a.impossible(a.model.Init, invariantOf(a.model, starts)) {
		const why = "init contradicts itself, the declared ranges or the invariant of its mode"
		return []string{"the initial set is empty: " + why}
	}
	e := newEncoder(a.model, a.options)
	if warning := a.brokenPath(e); warning != "" {
		return []string{warning}
	}
	onPath := a.options.Path != nil && slices.ContainsFunc(a.model.Goals, e.leadsTo)
	for _, g := range a.model.Goals {
		switch {
		case a.impossible(g.Formula):
			warnings = append(warnings, fmt.Sprintf("the goal %s contradicts itself or the declared ranges", g.Text))
		case a.impossible(g.Formula, invariantOf(a.model, g.Modes)):
			warnings = append(warnings, fmt.Sprintf("the goal %s contradicts the invariant of its mode", g.Text))
		case !onPath && !e.leadsTo(g): // a path is meant to leave out the other goals
			warnings = append(warnings, fmt.Sprintf("no path of %s leads to the mode of the goal %s", a.jumps(), g.Text))
		}
	}
	return warnings
}

// brokenPath names the first place at which the path that is asked for leaves the graph of modes.
func (a auditor) brokenPath(e *encoder) string {
	for i, mode := range a.options.Path {
		switch {
		case e.hasPath(i):
		case i == 0:
			return fmt.Sprintf("the path starts in mode %s, which is not an initial mode", mode)
		default:
			return fmt.Sprintf("the path goes from mode %s to mode %s, but no jump does", a.options.Path[i-1], mode)
		}
	}
	return ""
}

func (a auditor) jumps() string {
	switch {
	case a.options.AnyDepth:
		return fmt.Sprintf("%d or more jumps", a.options.MinDepth)
	case a.options.MinDepth == a.options.MaxDepth:
		return fmt.Sprintf("%d jump(s)", a.options.MaxDepth)
	}
	return fmt.Sprintf("%d to %d jumps", a.options.MinDepth, a.options.MaxDepth)
}

// invariantOf joins the invariants of the components' modes. For the only component of a
// plain model, no mode means any.
func invariantOf(model *drh.Model, modes map[int]int) *smt.Term {
	var parts []*smt.Term
	for c, component := range model.Components {
		if m, named := modes[c]; named {
			parts = append(parts, component.Modes[m].Invariant)
		} else if !isNetwork(model) {
			var choices []*smt.Term
			for _, mode := range component.Modes {
				choices = append(choices, mode.Invariant)
			}
			parts = append(parts, smt.Or(choices...))
		}
	}
	return smt.And(parts...)
}

// leadsTo reports whether the graph of modes may have a path to a goal's within the depths.
func (e *encoder) leadsTo(g drh.Goal) bool {
	for depth := e.options.MinDepth; depth <= e.options.MaxDepth && e.hasPath(depth); depth++ {
		if depth > e.options.MinDepth+mostPathSteps || e.allowsModes(depth, g.Modes) {
			return true
		}
	}
	return false
}

func (e *encoder) allowsModes(depth int, modes map[int]int) bool {
	for c, m := range modes {
		if !e.step(depth).allows(c, m) {
			return false
		}
	}
	return e.hasPath(depth)
}

// inNamedModes says that the components which are named are in their modes during flow i.
func (e *encoder) inNamedModes(i int, modes map[int]int) *smt.Term {
	var parts []*smt.Term
	for c := range e.model.Components {
		if m, named := modes[c]; named {
			parts = append(parts, e.inMode(e.step(i), c, m))
		}
	}
	return smt.And(parts...)
}

// cutShort looks for a run that the invariants allow, but that a flow or a reset takes out of
// a range.
func (a auditor) cutShort() string {
	if !slices.ContainsFunc(a.model.Variables, func(v drh.Variable) bool { return v.Range != drh.Range{} }) {
		return ""
	}
	u := unroll(a.model, a.options)
	u.solver.SetEffort(warningEffort)
	resetsMayLeave := a.resetsMayLeave()
	for depth := 0; depth <= min(a.options.MaxDepth, warningDepth) && u.hasPath(depth); depth++ {
		leaves := a.beyondRanges(u.step(depth).end, flowMargin)
		answer := u.ask(a.ctx, depth, u.solver.Check, u.motion(depth, false), leaves)
		if answer.Model != nil {
			return a.rangeLeft(u.trace(answer.Model, depth), true)
		}
		if answer.Verdict == solver.Unknown {
			break
		}
		if !resetsMayLeave || depth == a.options.MaxDepth {
			continue
		}
		leaves = a.beyondRanges(u.step(depth+1).start, 0)
		jump := u.with(withoutRanges).jump(depth)
		answer = u.ask(a.ctx, depth, u.solver.Check, u.flow(depth), jump, u.mayEnter(depth+1), leaves)
		if answer.Model != nil {
			return a.rangeLeft(u.trace(answer.Model, depth+1), false)
		}
	}
	return ""
}

// flowMargin is the share of a range by which a flow must leave it. One that only grazes the
// range is hard to decide, and loses little.
const flowMargin = 0.01

func (a auditor) beyondRanges(state []*smt.Term, share float64) *smt.Term {
	beyond := make([]*smt.Term, len(a.model.Variables))
	for i, v := range a.model.Variables {
		beyond[i] = a.beyond(state[i], v.Range, share)
	}
	return smt.Or(beyond...)
}

// beyond says that x is outside a range by more than a share of its width, and by more than
// the δ of this atom and of the one that sets x can explain.
func (a auditor) beyond(x *smt.Term, r drh.Range, share float64) *smt.Term {
	margin := 2 * a.options.Solver.Precision
	if lo, hi := r.Bounds(); hi-lo < math.MaxFloat64 {
		margin += share * (hi - lo)
	}
	var sides []*smt.Term
	if r.Lo != nil {
		sides = append(sides, smt.Le(x, smt.Sub(r.Lo, smt.Float(margin))))
	}
	if r.Hi != nil {
		sides = append(sides, smt.Ge(x, smt.Add(r.Hi, smt.Float(margin))))
	}
	return smt.Or(sides...)
}

// resetsMayLeave is false if no reset takes any state out of a range, reachable or not.
func (a auditor) resetsMayLeave() bool {
	var ways []*smt.Term
	for _, component := range a.model.Components {
		for _, mode := range component.Modes {
			for _, j := range mode.Jumps {
				for _, i := range j.Sets {
					v := a.model.Variables[i]
					ways = append(ways, smt.And(mode.Invariant, j.Guard, j.Reset, a.beyond(v.Next, v.Range, 0)))
				}
			}
		}
	}
	return ways != nil && !a.impossible(smt.Or(ways...))
}

// rangeLeft names the first range that a run leaves. Its last flow counts only if it has ended.
func (a auditor) rangeLeft(run *Trace, ended bool) string {
	const text = "the declared range of %q cuts a run short after %d jump(s)%s; unsat says nothing of states beyond it"
	for i, step := range run.Steps {
		if v := a.farthestOutside(step.Start); v >= 0 && i > 0 {
			how := fmt.Sprintf(", when %s takes it to %.6g", a.resetOf(v, run.Steps[i-1], step), step.Start[v])
			return fmt.Sprintf(text, a.model.Variables[v].Now.Name(), i-1, how)
		}
		if v := a.farthestOutside(step.End); v >= 0 && (ended || i < len(run.Steps)-1) {
			return fmt.Sprintf(text, a.model.Variables[v].Now.Name(), i, "")
		}
	}
	return ""
}

// farthestOutside returns the variable that is farthest from its range, or -1 if each is within
// rounding of its own.
func (a auditor) farthestOutside(state []float64) int {
	const rounding = 1e-9
	farthest := -1
	most := rounding
	for i, v := range a.model.Variables {
		lo, hi := v.Range.Bounds()
		size := math.Abs(state[i])
		if hi-lo < math.MaxFloat64 {
			size = max(size, hi-lo)
		}
		excess := max(lo-state[i], state[i]-hi)
		if excess > most*size && size > 0 {
			farthest = i
			most = excess / size
		}
	}
	return farthest
}

// resetOf names the reset that sets a variable between two steps.
func (a auditor) resetOf(variable int, from, to Step) string {
	var lines []string
	for c, component := range a.model.Components {
		for _, j := range component.Modes[from.Modes[c]].Jumps {
			if j.Target == to.Modes[c] && slices.Contains(j.Sets, variable) {
				lines = append(lines, strconv.Itoa(j.Line))
			}
		}
	}
	if lines == nil {
		return "a jump"
	}
	return "the reset at line " + strings.Join(slices.Compact(lines), " or ")
}
