package bmc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dreach-go/dreach/bmc/internal/symmetry"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/solver"
)

// An argument is the note with which a proof opens, if it is more than one refutation for each depth.
// Nothing in it is taken on trust.
type argument struct {
	Swaps   []symmetry.Swap `json:"swaps,omitempty"`
	Closure *Closure        `json:"closure,omitempty"`
}

// Prove is like Check, but takes the depths strictly in turn, and writes a refutation of
// each to out. What it has written is a proof only if the verdict is Unsat.
func Prove(ctx context.Context, model *drh.Model, options Options, out io.Writer) (Result, error) {
	return mindingGaps(ctx, model, options, func(model *drh.Model) (Result, error) {
		return proveGoals(ctx, model, options, out)
	})
}

func proveGoals(ctx context.Context, model *drh.Model, options Options, out io.Writer) (Result, error) {
	s := newSweep(model, options, findOrder(model))
	if !options.AnyDepth {
		return s.prove(ctx, options.MaxDepth, out)
	}
	if depth, ok := s.unrolling.deadEnd(); ok {
		s.result.Closure = &Closure{Depth: depth}
		return s.prove(ctx, depth-1, out)
	}
	// The closure must open the proof, so it is found first.
	found := s.deepen(ctx)
	if found.Verdict != solver.Unsat {
		return found, nil
	}
	options.Progress = nil
	s = newSweep(model, options, s.unrolling.order)
	s.result.Closure = found.Closure
	s.result.Stats = found.Stats
	proved, err := s.prove(ctx, found.Closure.Depth-1, out)
	if proved.Verdict == solver.Unsat {
		proved.Depths = found.Depths
	}
	return proved, err
}

// deadEnd returns the first depth beyond MinDepth that the graph of modes has no path to, if there is one.
func (e *encoder) deadEnd() (depth int, ok bool) {
	const longestSearch = 64 // a longer chain of modes is found by deepening
	for depth := 1; depth <= longestSearch; depth++ {
		if !e.hasPath(depth) {
			return max(depth, e.options.MinDepth+1), true
		}
	}
	return 0, false
}

// prove writes the argument, the refutations of the depths up to last, and those of the closure.
func (s *sweep) prove(ctx context.Context, last int, out io.Writer) (Result, error) {
	if err := (argument{s.unrolling.order.swaps, s.result.Closure}).write(out); err != nil {
		return Result{}, err
	}
	prove := func(ctx context.Context, holder *solver.Solver) solver.Result { return holder.Prove(ctx, out) }
	u := s.unrolling
	for depth := s.options.MinDepth; depth <= last && !s.isOver(ctx); depth++ {
		s.record(u, depth, u.reach(ctx, depth, u.by(prove)))
	}
	if closure := s.result.Closure; closure != nil {
		s.result.Closure = nil
		if !s.isOver(ctx) && s.undecided() > last {
			s.result.Reason = closure.establish(ctx, u, prove)
		}
		if !s.isOver(ctx) && s.result.Reason == nil {
			s.result.Closure = closure
		}
	}
	return s.finish(ctx), nil
}

// Verify returns nil if the proof shows that no run within the depths reaches the goal.
func Verify(ctx context.Context, model *drh.Model, options Options, proof *solver.Proof) error {
	if err := options.check(model); err != nil {
		return err
	}
	model = withGaps(model, options)
	a, err := readArgument(proof)
	if err != nil {
		return err
	}
	last := options.MaxDepth
	switch {
	case options.AnyDepth != (a.Closure != nil):
		return errors.New("its argument is not for these depths")
	case options.AnyDepth && (a.Closure.Depth < 0 || a.Closure.Depth > MaxDepth+1):
		return errors.New("the depth of its closure is out of range")
	case options.AnyDepth:
		last = a.Closure.Depth - 1
	}
	verify := func(ctx context.Context, holder *solver.Solver) solver.Result {
		if err := holder.Verify(ctx, proof); err != nil {
			return solver.Result{Reason: err}
		}
		return solver.Result{Verdict: solver.Unsat}
	}
	u := unroll(model, options)
	u.order, err = newOrder(model, a.Swaps)
	if err != nil {
		return err
	}
	for depth := options.MinDepth; depth <= last; depth++ {
		if err := refuted(u.reach(ctx, depth, u.by(verify))); err != nil {
			return fmt.Errorf("depth %d, %w", depth, err)
		}
	}
	if a.Closure != nil {
		if err := a.Closure.establish(ctx, u, verify); err != nil {
			return err
		}
	}
	return proof.End()
}

// A refuter shows that the assertions of a solver have no solution: by a search, by a search that
// writes a proof, or by reading one.
type refuter func(context.Context, *solver.Solver) solver.Result

func (u *unrolling) by(refute refuter) decision {
	return func(ctx context.Context) solver.Result { return refute(ctx, u.solver) }
}

var errCounterexample = errors.New("there is a counterexample")

// refuted returns nil if the verdict is Unsat, and otherwise why it is not.
func refuted(answer solver.Result) error {
	switch {
	case answer.Verdict == solver.Unsat:
		return nil
	case answer.Reason != nil:
		return answer.Reason
	}
	return errCounterexample
}

// establish returns nil if the closure holds for the runs of an unrolling that is no deeper than it.
func (c *Closure) establish(ctx context.Context, u *unrolling, refute refuter) error {
	if c.Invariant != nil {
		return c.Invariant.establish(ctx, u.asked, u.options, c.Depth, refute)
	}
	if err := refuted(u.arrive(ctx, c.Depth, u.by(refute))); err != nil {
		return fmt.Errorf("that no run makes %d jumps is not shown: %w", c.Depth, err)
	}
	return nil
}

func (a argument) write(out io.Writer) error {
	text, err := json.Marshal(a)
	if err != nil || string(text) == "{}" {
		return err
	}
	_, err = fmt.Fprintf(out, "note %s\n", text)
	return err
}

func readArgument(proof *solver.Proof) (argument, error) {
	var a argument
	notes := proof.Notes()
	if len(notes) == 0 {
		return a, nil
	}
	if len(notes) > 1 {
		return a, errors.New("it has more than one note")
	}
	if err := decodeStrictly(notes[0], &a); err != nil {
		return a, fmt.Errorf("its note is damaged: %w", err)
	}
	return a, nil
}

// decodeStrictly reads JSON that has no unknown field, and nothing after it.
func decodeStrictly[T argument | claim](text string, into *T) error {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if decoder.More() {
		return errors.New("something follows its end")
	}
	return nil
}
