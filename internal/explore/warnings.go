package explore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Warnings returns the reasons it can find quickly why the map of some cells may mean less than
// it seems to. They follow from the cells alone, so a merged map gets the same.
func (s *Sweep) Warnings(ctx context.Context, cells []Cell) []string {
	warnings := s.widePrecision(cells)
	unreachable := slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return c.Verdict != solver.Unsat })
	if len(unreachable) == 0 {
		return warnings
	}
	everywhere := bmc.Warnings(ctx, s.startingIn(wholeBox(s.Axes)), s.Options)
	empty, inhabited := s.partByStart(ctx, unreachable)
	if len(empty) > 0 && len(empty) < len(cells) {
		warnings = append(warnings, s.noStart(empty))
	}
	if len(unreachable) == len(cells) && everywhere != nil {
		return append(warnings, everywhere...)
	}

	// A run that is cut short matters only if it starts in a cell that passes for safe.
	for _, c := range s.outermost(inhabited) {
		found := bmc.Warnings(ctx, s.startingIn(c.Box), s.Options)
		for _, warning := range found {
			if !slices.Contains(everywhere, warning) {
				warning = "for " + s.describe(c.Box) + ", " + warning
			}
			warnings = append(warnings, warning)
		}
		if found != nil {
			break
		}
	}
	return warnings
}

// widePrecision judges δ by the witness that misses most.
func (s *Sweep) widePrecision(cells []Cell) []string {
	var worst bmc.Result
	for _, c := range cells {
		if c.Witness != nil && c.Miss >= worst.Miss {
			worst = bmc.Result{Witness: c.Witness, Miss: c.Miss, NeedsDelta: c.NeedsDelta}
		}
	}
	return prose.WidePrecision(s.Model, worst, solver.New(s.Options.Solver).Precision())
}

// startEffort is the work for asking whether a run starts in a cell. That needs no flow.
const startEffort = 0.002

// partByStart tells the cells in which no run starts from the others.
func (s *Sweep) partByStart(ctx context.Context, cells []Cell) (empty, inhabited []Cell) {
	start := []*smt.Term{s.Model.Init}
	for _, v := range s.Model.Variables {
		start = append(start, v.Range.Contains(v.Now))
	}
	for _, component := range s.Model.Components {
		start = append(start, component.Modes[component.Start].Invariant)
	}
	options := s.Options.Solver
	options.Jobs = 1
	starts := solver.New(options)
	starts.SetEffort(startEffort)
	if starts.Assert(smt.And(start...)) != nil {
		return nil, cells
	}
	for _, c := range cells {
		// A cell that only touches the initial set has a start, but hardly one to speak of.
		var inner []*smt.Term
		for i, a := range s.Axes {
			inner = append(inner, s.innerBounds(a, c.Box[i]))
		}
		starts.Push()
		if starts.Assert(smt.And(inner...)) == nil && starts.Check(ctx).Verdict == solver.Unsat {
			empty = append(empty, c)
		} else {
			inhabited = append(inhabited, c)
		}
		_ = starts.Pop() // it matches the Push above
	}
	return empty, inhabited
}

// innerBounds leaves out a rim of one side of a cell.
func (s *Sweep) innerBounds(a Axis, side [2]int) *smt.Term {
	const rimShare = 1e-3 // of a step
	rim := rimShare * (a.Hi - a.Lo) / float64(a.Steps)
	x := s.Model.Variables[a.Variable].Now
	return smt.And(smt.Le(smt.Float(a.At(side[0])+rim), x), smt.Le(x, smt.Float(a.At(side[1])-rim)))
}

func (s *Sweep) noStart(empty []Cell) string {
	var percent float64
	for _, c := range empty {
		percent += c.Box.percentOf(s.Axes)
	}
	return fmt.Sprintf("%d cell(s), %s%% of the space, are unreachable only because no run starts inside them: "+
		"init, the declared ranges or the invariant of the first mode exclude, for one, %s",
		len(empty), prose.Up(percent, shareDigits), s.describe(empty[0].Box))
}

// outermost returns the highest and the lowest cell on each axis. Extreme values are the likeliest
// to take a run out of a range, or beyond the range of time.
func (s *Sweep) outermost(cells []Cell) (chosen []Cell) {
	if len(cells) == 0 {
		return nil
	}
	for i := range s.Axes {
		byPlace := func(a, b Cell) int { return cmp.Compare(a.Box[i][0]+a.Box[i][1], b.Box[i][0]+b.Box[i][1]) }
		for _, c := range []Cell{slices.MaxFunc(cells, byPlace), slices.MinFunc(cells, byPlace)} {
			if !slices.ContainsFunc(chosen, func(other Cell) bool { return slices.Equal(other.Box, c.Box) }) {
				chosen = append(chosen, c)
			}
		}
	}
	return chosen
}

func (s *Sweep) describe(b Box) string {
	sides := make([]string, len(b))
	for i, a := range s.Axes {
		lo, hi := a.At(b[i][0]), a.At(b[i][1])
		sides[i] = fmt.Sprintf("%s from %.*g to %.*g", a.Name, a.digits(), lo, a.digits(), hi)
	}
	return strings.Join(sides, " and ")
}
