package bmc

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Bounds on an explanation: the work for each question, and the depths that it covers.
const (
	explainEffort = 0.3
	explainDepth  = 30
)

// Explain returns lines that say, depth by depth, which modes runs get into, and which
// guards, invariants and goals stop them there. What it cannot settle quickly, it omits.
func Explain(ctx context.Context, model *drh.Model, options Options) (lines []string) {
	if options.check(model) != nil {
		return nil
	}
	u := unroll(model, options)
	u.solver.SetEffort(explainEffort)
	for depth := 0; depth <= min(options.MaxDepth, explainDepth) && ctx.Err() == nil; depth++ {
		x := explainer{ctx, u, depth}
		if x.impossible() {
			return append(lines, fmt.Sprintf("depth %d: no run gets this far", depth))
		}
		for c, component := range model.Components {
			for _, m := range u.step(depth).possible[c] {
				if facts := x.mode(c, m); facts != nil {
					name := strings.TrimPrefix(component.Name+"."+component.Modes[m].Name, ".")
					lines = append(lines, fmt.Sprintf("depth %d, mode %s: %s", depth, name, strings.Join(facts, "; ")))
				}
			}
		}
		for _, g := range model.Goals {
			if fact := x.goal(g); fact != "" && depth >= options.MinDepth {
				lines = append(lines, fmt.Sprintf("depth %d: %s", depth, fact))
			}
		}
	}
	return lines
}

type explainer struct {
	ctx context.Context
	*unrolling
	depth int
}

func (x explainer) verdict(formulas ...*smt.Term) solver.Verdict {
	return x.ask(x.ctx, x.depth, x.solver.Check, formulas...).Verdict
}

func (x explainer) impossible(formulas ...*smt.Term) bool {
	return x.verdict(formulas...) == solver.Unsat
}

// mode returns nil if no run enters the mode.
func (x explainer) mode(c, m int) []string {
	s, modes := x.step(x.depth), x.model.Components[c].Modes
	there, flow, fact := x.inMode(s, c, m), x.flow(x.depth), "runs get here"
	switch x.verdict(there) {
	case solver.Unsat:
		return nil
	case solver.Unknown:
		fact = "runs may get here"
	}
	if x.impossible(there, s.atStart(modes[m].Invariant)) {
		return []string{fmt.Sprintf("%s, but break the invariant at line %d on entry", fact, modes[m].Line)}
	}
	facts := []string{fact}
	for _, j := range modes[m].Jumps {
		if guard := s.atEnd(j.Guard); x.depth < x.options.MaxDepth && x.impossible(there, flow, guard) {
			facts = append(facts, fmt.Sprintf("the guard at line %d %s", j.Line, x.whyNot(map[int]int{c: m}, guard)))
		}
	}
	return facts
}

func (x explainer) goal(g drh.Goal) string {
	s, name := x.step(x.depth), "the goal"
	if g.Line > 0 {
		name = fmt.Sprint("the goal at line ", g.Line)
	}
	there := []*smt.Term{}
	for c := range x.model.Components {
		if m, named := g.Modes[c]; named {
			there = append(there, x.inMode(s, c, m))
		}
	}
	if x.impossible(there...) {
		return "no run is in the mode of " + name
	}
	return name + " " + x.whyNot(g.Modes, s.atEnd(g.Formula))
}

// whyNot asks whether a formula that fails at the end of the flow could hold without the
// invariants of some modes, or without the ranges.
func (x explainer) whyNot(modes map[int]int, formula *smt.Term) string {
	lax := *x.model
	lax.Components = slices.Clone(lax.Components)
	var lines []string
	var there []*smt.Term
	for c := range lax.Components {
		if m, named := modes[c]; named {
			lax.Components[c].Modes = slices.Clone(lax.Components[c].Modes)
			mode := &lax.Components[c].Modes[m]
			if there = append(there, x.inMode(x.step(x.depth), c, m)); len(mode.Invariant.Args()) > 0 {
				mode.Invariant, lines = smt.And(), append(lines, fmt.Sprint(mode.Line))
			}
		}
	}
	other := *x.encoder
	other.model = &lax
	switch {
	case x.verdict(smt.And(there...), x.motion(x.depth, false), formula) == solver.DeltaSat:
		return "holds only outside the declared ranges"
	case lines != nil && x.verdict(smt.And(there...), other.flow(x.depth), formula) == solver.DeltaSat:
		return "could hold, but the invariant at line " + strings.Join(lines, " or ") + " ends the flow first"
	}
	return "never holds"
}
