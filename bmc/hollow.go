package bmc

import (
	"context"
	"fmt"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// The search for warnings must stay small beside the check itself.
const (
	warningEffort = 0.005
	warningDepth  = 8
)

// Warnings returns the reasons it can find quickly why Unsat may say less about
// the system than it seems to: the question is empty, or runs end early.
func Warnings(ctx context.Context, model *drh.Model, options Options) []string {
	if options.check(model) != nil {
		return nil
	}
	options.Solver.Jobs = 1
	u := unroll(model, options)
	impossible := func(formulas ...*smt.Term) bool {
		s := solver.New(options.Solver)
		s.SetEffort(warningEffort)
		return s.Assert(smt.And(append(formulas, u.inRanges(u.formals()))...)) == nil && s.Check(ctx).Verdict == solver.Unsat
	}
	starts := map[int]int{}
	for c, component := range model.Components {
		starts[c] = component.Start
	}
	if impossible(model.Init, invariantOf(model, starts)) {
		return []string{"the initial set is empty: init contradicts itself, the declared ranges or the invariant of its mode"}
	}
	var warnings []string
	for _, g := range model.Goals {
		switch {
		case impossible(g.Formula):
			warnings = append(warnings, fmt.Sprintf("the goal %s contradicts itself or the declared ranges", g.Text))
		case impossible(g.Formula, invariantOf(model, g.Modes)):
			warnings = append(warnings, fmt.Sprintf("the goal %s contradicts the invariant of its mode", g.Text))
		case !u.leadsTo(g):
			warnings = append(warnings, fmt.Sprintf("no path of %s leads to the mode of the goal %s", options.jumps(), g.Text))
		}
	}
	if warnings == nil {
		warnings = u.cutShort(ctx)
	}
	return warnings
}

func (o Options) jumps() string {
	if o.MinDepth == o.MaxDepth {
		return fmt.Sprintf("%d jump(s)", o.MaxDepth)
	}
	return fmt.Sprintf("%d to %d jumps", o.MinDepth, o.MaxDepth)
}

func invariantOf(model *drh.Model, modes map[int]int) *smt.Term {
	var parts []*smt.Term
	for c, component := range model.Components {
		if m, named := modes[c]; named {
			parts = append(parts, component.Modes[m].Invariant)
		}
	}
	return smt.And(parts...)
}

func (e *encoder) leadsTo(g drh.Goal) bool {
	for depth := e.options.MinDepth; depth <= e.options.MaxDepth; depth++ {
		if depth > e.options.MinDepth+5000 { // too deep to be worth a warning
			return true
		}
		possible := true
		for c, m := range g.Modes {
			possible = possible && e.step(depth).allows(c, m)
		}
		if possible {
			return true
		}
	}
	return false
}

// cutShort looks for a run that the invariants allow, but that leaves a range.
func (u *unrolling) cutShort(ctx context.Context) []string {
	u.solver.SetEffort(warningEffort)
	for depth := 0; depth <= min(u.options.MaxDepth, warningDepth); depth++ {
		var beyond []*smt.Term
		for i, v := range u.model.Variables {
			margin := 2 * u.solver.Precision()
			if v.Range.Lo != nil && v.Range.Hi != nil {
				margin += min((terms.Approximate(v.Range.Hi)-terms.Approximate(v.Range.Lo))/100, 1e300)
			}
			x := u.step(depth).end[i]
			if v.Range.Lo != nil {
				beyond = append(beyond, smt.Le(x, smt.Sub(v.Range.Lo, smt.Float(margin))))
			}
			if v.Range.Hi != nil {
				beyond = append(beyond, smt.Ge(x, smt.Add(v.Range.Hi, smt.Float(margin))))
			}
		}
		answer := u.ask(ctx, depth, u.solver.Check, u.motion(depth, false), smt.Or(beyond...))
		if answer.Verdict == solver.Unknown {
			break
		} else if answer.Verdict == solver.Unsat {
			continue
		}
		for i, v := range u.model.Variables {
			if x := u.step(depth).end[i]; !answer.Model.Bool(within(x, v.Range)) {
				return []string{fmt.Sprintf("the declared range of %q cuts a run short after %d jump(s); unsat says nothing of states beyond it", v.Now.Name(), depth)}
			}
		}
	}
	return nil
}
