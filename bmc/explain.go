package bmc

import (
	"context"
	"fmt"
	"slices"
	"strconv"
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

// Explain returns lines that say which modes runs get into at which depths, and which guards,
// invariants and goals stop them there. Each fact stands once, with all its depths. What it
// cannot settle quickly, it omits.
func Explain(ctx context.Context, model *drh.Model, options Options) (lines []string) {
	if options.check(model) != nil {
		return nil
	}
	if options.AnyDepth {
		options.MaxDepth = MaxDepth
	}
	x := explainer{ctx: ctx, unrolling: unroll(model, options), depths: map[string][]int{}}
	x.solver.SetEffort(explainEffort)
	entered := make([]bool, len(model.Goals))
	for ; x.now <= min(options.MaxDepth, explainDepth) && ctx.Err() == nil; x.now++ {
		if x.impossible() {
			x.record(": no run gets this far")
			break
		}
		x.explainModes()
		for i, g := range model.Goals {
			if x.now >= options.MinDepth && x.explainGoal(g) {
				entered[i] = true
			}
		}
	}
	for _, fact := range x.facts {
		lines = append(lines, listDepths(x.depths[fact])+fact)
	}
	for i, g := range model.Goals {
		if !entered[i] && x.now > options.MinDepth && ctx.Err() == nil {
			lines = append(lines, fmt.Sprintf("up to depth %d: no run is in the mode of %s", x.now-1, goalName(g)))
		}
	}
	return lines
}

// An explainer asks about one depth after the other.
type explainer struct {
	ctx context.Context
	*unrolling
	now int // the depth

	facts  []string // in the order in which they were first found
	depths map[string][]int
}

func (x *explainer) record(fact string) {
	if x.depths[fact] == nil {
		x.facts = append(x.facts, fact)
	}
	if !slices.Contains(x.depths[fact], x.now) {
		x.depths[fact] = append(x.depths[fact], x.now)
	}
}

// listDepths shortens a list with equal gaps.
func listDepths(depths []int) string {
	const longestList = 3
	if len(depths) == 1 {
		return fmt.Sprint("depth ", depths[0])
	}
	gap := depths[1] - depths[0]
	regular := len(depths) > longestList
	words := make([]string, len(depths))
	for i, depth := range depths {
		words[i] = strconv.Itoa(depth)
		regular = regular && depth == depths[0]+i*gap
	}
	switch last := words[len(words)-1]; {
	case regular && gap == 1:
		return "depths " + words[0] + " to " + last
	case regular:
		return "depths " + words[0] + ", " + words[1] + " … " + last
	}
	return "depths " + strings.Join(words, ", ")
}

func (x *explainer) verdict(formulas ...*smt.Term) solver.Verdict {
	return x.ask(x.ctx, x.now, x.solver.Check, formulas...).Verdict
}

func (x *explainer) impossible(formulas ...*smt.Term) bool {
	return x.verdict(formulas...) == solver.Unsat
}

func (x *explainer) explainModes() {
	for c, component := range x.model.Components {
		for _, m := range x.step(x.now).possible[c] {
			if facts := x.mode(c, m); facts != nil {
				name := strings.TrimPrefix(component.Name+"."+component.Modes[m].Name, ".")
				x.record(", mode " + name + ": " + strings.Join(facts, "; "))
			}
		}
	}
}

// mode returns nil if no run enters the mode.
func (x *explainer) mode(c, m int) []string {
	s := x.step(x.now)
	mode := x.model.Components[c].Modes[m]
	there := x.inMode(s, c, m)
	fact := "runs get here"
	switch x.verdict(there) {
	case solver.Unsat:
		return nil
	case solver.Unknown:
		fact = "runs may get here"
	}
	if x.impossible(there, s.atStart(mode.Invariant)) {
		return []string{fmt.Sprintf("%s, but break the invariant at line %d on entry", fact, mode.Line)}
	}
	facts := []string{fact}
	if x.now == x.options.MaxDepth {
		return facts
	}
	flow := x.flow(x.now)
	for _, j := range mode.Jumps {
		guard := s.atEnd(j.Guard)
		if x.impossible(there, flow, guard) {
			facts = append(facts, fmt.Sprintf("the guard at line %d %s", j.Line, x.whyNot(map[int]int{c: m}, guard)))
		}
	}
	return facts
}

func goalName(g drh.Goal) string {
	if g.Line == 0 {
		return "the goal"
	}
	return fmt.Sprint("the goal at line ", g.Line)
}

// explainGoal returns false if no run is in the goal's modes.
func (x *explainer) explainGoal(g drh.Goal) bool {
	if !x.allowsModes(x.now, g.Modes) || x.impossible(x.inNamedModes(x.now, g.Modes)) {
		return false
	}
	x.record(": " + goalName(g) + " " + x.whyNot(g.Modes, x.step(x.now).atEnd(g.Formula)))
	return true
}

// whyNot asks whether a formula that fails at the end of the flow could hold without the
// ranges, without the invariants of some modes, or after a longer flow.
func (x *explainer) whyNot(modes map[int]int, formula *smt.Term) string {
	var lines []string
	withoutInvariants := x.with(func(model *drh.Model) *drh.Model {
		lax := *model
		lax.Components = slices.Clone(model.Components)
		for c, component := range model.Components {
			m, named := modes[c]
			if named && len(component.Modes[m].Invariant.Args()) > 0 {
				lax.Components[c].Modes = slices.Clone(component.Modes)
				lax.Components[c].Modes[m].Invariant = smt.And()
				lines = append(lines, strconv.Itoa(component.Modes[m].Line))
			}
		}
		return &lax
	})
	holdsAfter := func(flow *smt.Term) bool {
		return x.verdict(x.inNamedModes(x.now, modes), flow, formula) == solver.DeltaSat
	}
	switch {
	case holdsAfter(x.motion(x.now, false)):
		return "holds only outside the declared ranges"
	case lines != nil && holdsAfter(withoutInvariants.flow(x.now)):
		return "could hold, but the invariant at line " + strings.Join(lines, " or ") + " ends the flow first"
	case x.model.Time.Hi != nil && holdsAfter(x.with(longerFlows(modestlyLonger)).flow(x.now)):
		return "could hold, but not within the range of time"
	}
	return "never holds"
}
