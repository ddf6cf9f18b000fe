package bmc

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A model does not describe what follows a gap, so a run that gets there might go on to the goal. Unsat
// must rule out the gaps as well, though a run into one is no witness.

// withGaps returns the model with its gaps among the goals. It is the same model if it has none.
func withGaps(model *drh.Model, options Options) *drh.Model {
	wide := *model
	wide.Goals = slices.Clip(model.Goals)
	wide.Components = slices.Clone(model.Components)
	for c, component := range model.Components {
		modes := slices.Clone(component.Modes)
		for m, mode := range modes {
			if mode.Gap == "" {
				continue
			}
			wide.Goals = append(wide.Goals, drh.Goal{Modes: map[int]int{c: m}, Formula: smt.And()})
			if options.MinDepth > 0 { // what follows may have any number of jumps
				modes[m].Jumps = append(slices.Clip(mode.Jumps), drh.Jump{Guard: smt.And(), Reset: smt.And(), Target: m})
			}
		}
		wide.Components[c].Modes = modes
	}
	if len(wide.Goals) == len(model.Goals) {
		return model
	}
	return &wide
}

// gap returns why the model does not describe what follows in some modes, or "" if it does.
func (t *Trace) gap(modes []int) (reason string) {
	for c, m := range modes {
		reason = cmp.Or(reason, t.Model.Components[c].Modes[m].Gap)
	}
	return reason
}

// endsInGap returns nil unless there is a run, and it does.
func endsInGap(t *Trace) error {
	if t == nil {
		return nil
	}
	if reason := t.gap(t.Steps[len(t.Steps)-1].Modes); reason != "" {
		return fmt.Errorf("a run gets to where the model has a gap: %s", reason)
	}
	return nil
}

// mindingGaps returns what decide says of the goals and the gaps together. If that is a run into a gap,
// only a run to a goal can settle the question.
func mindingGaps(
	ctx context.Context, model *drh.Model, options Options, decide func(*drh.Model) (Result, error),
) (Result, error) {
	if err := options.check(model); err != nil {
		return Result{}, err
	}
	wide := withGaps(model, options)
	if wide == model {
		return decide(model)
	}
	result, err := decide(wide)
	gap := endsInGap(result.Witness)
	if gap == nil {
		if result.Witness != nil {
			result.Witness.Model = model
		}
		return result, err
	}
	options.Progress = nil
	if other := checkGoals(ctx, model, options); other.Verdict == solver.DeltaSat {
		return other, nil
	}
	result.Depths[len(result.Depths)-1].Verdict = solver.Unknown
	return Result{Reason: gap, Depths: result.Depths, Forever: result.Forever, Stats: result.Stats}, nil
}

// reachableGap returns nil if no run within the options gets to a gap.
func reachableGap(ctx context.Context, model *drh.Model, options Options) error {
	goalless := *model
	goalless.Goals = nil
	options.MinDepth = 0
	options.Progress = nil
	wide := withGaps(&goalless, options)
	if wide.Goals == nil {
		return nil
	}
	result := checkGoals(ctx, wide, options)
	if result.Verdict == solver.DeltaSat {
		return endsInGap(result.Witness)
	}
	return result.Reason
}
