package kernel

import (
	"context"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// Flows reads a refutation of a plan. The enclosures are not stored, but computed again;
// the refuter only keeps those that the next depth can use.
func (r *Reader) Flows(ctx context.Context, w *work.Worker, graph *plan.Graph, refuter *enclose.Refuter) (err error) {
	defer r.catch(&err)
	if r.next(ctx) == "enclose-all" {
		succeed(refuter.ExcludesAll(w, graph.Stages, r.integer()))
		require(r.next(ctx) == "qed", "expected qed")
		return nil
	}
	require(r.rule == "choices", "there is no such rule here")
	starts, excludes, err := enclose.Starts(w, graph)
	succeed(err)
	open := cells[enclose.Start]{}
	for i, start := range starts {
		open[i] = start
	}
	for r.next(ctx) != "qed" {
		require(r.rule == "enclose" || r.rule == "enclose-aligned" || r.rule == "split", "there is no such rule here")
		number, cell := open.take(r)
		if r.rule != "split" {
			succeed(excludes(cell, r.integer(), r.rule == "enclose-aligned"))
			delete(open, number)
			continue
		}
		other, side := open.fresh(r), r.integer()
		require(0 <= side && side < len(cell.Box), "there is no such choice")
		open[other] = enclose.Start{Exit: cell.Exit, Box: slices.Clone(cell.Box)}
		cell.Box[side], open[other].Box[side] = r.halves(cell.Box[side], false)
	}
	require(len(open) == 0, "a part of the initial set is left out")
	return nil
}
