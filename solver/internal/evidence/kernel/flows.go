package kernel

import (
	"context"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/hybrid/refute"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// Flows reads a refutation of a plan. The enclosures are not stored, but computed again;
// the refuter only keeps those that the next depth can use.
func (r *Reader) Flows(ctx context.Context, w *work.Worker, graph *plan.Graph, refuter *refute.Refuter) (err error) {
	defer r.catch(&err)
	confirm := func(cell *enclose.Cell, settings enclose.Settings) {
		refined, err := refuter.Confirm(w, graph, cell, settings)
		succeed(err)
		if refined {
			r.refined++
		}
	}
	if r.next(ctx) == "enclose-all" {
		confirm(nil, r.settings())
		require(r.next(ctx) == "qed", "expected qed")
		return nil
	}
	require(r.rule == "choices", "there is no such rule here")
	roots, err := enclose.Cells(w, graph)
	succeed(err)
	open := cells[enclose.Cell]{}
	for i, root := range roots {
		open[i] = root
	}
	for r.next(ctx) != "qed" {
		require(r.rule == "enclose" || r.rule == "enclose-aligned" || r.rule == "split", "there is no such rule here")
		number, cell := open.take(r)
		if r.rule != "split" {
			confirm(&cell, r.settings())
			delete(open, number)
			continue
		}
		other, side := open.fresh(r), r.integer()
		require(0 <= side && side < len(cell.Sides), "there is no such choice")
		open[other] = enclose.Cell{Exit: cell.Exit, Sides: slices.Clone(cell.Sides)}
		cell.Sides[side], open[other].Sides[side] = r.halves(cell.Sides[side], false, false)
	}
	require(len(open) == 0, "a part of the initial set is left out")
	return nil
}

// settings reads the rest of a step that asks for an enclosure.
func (r *Reader) settings() enclose.Settings {
	return enclose.Settings{Level: r.integer(), Aligned: r.rule == "enclose-aligned"}
}
