// Package cases decides a formula with flows one conjunction at a time. Clause learning
// picks the conjunctions, so this suits formulas whose difficulty is in their choices,
// such as planning problems and large networks, and those that have no stages.
package cases

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/algebra/cdcl"
	"github.com/dreach-go/dreach/solver/internal/algebra/dpll"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/find"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/hybrid/refute"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Search decides one formula.
type Search struct {
	Graph     *expr.Graph
	Planner   *plan.Planner
	Formula   *expr.Node
	NewFinder func(*work.Worker, *plan.Graph) *find.Finder
}

// mostWaiting bounds the memory for conjunctions that are not settled.
const mostWaiting = 5000

// Refute returns nil if the formula has no solution, and otherwise why it could not show
// that. Meanwhile the finders offer what they find.
func (s *Search) Refute(w *work.Worker) error {
	cubes := dpll.NewCubes(w, s.Graph, nil)
	cubes.Assert(s.Formula)
	relax(s.Graph, s.Formula, cubes)
	var waiting []*plan.Graph
	var refuter refute.Refuter
	var failure error
	for status := cubes.Next(); status != cdcl.Unsatisfiable; status = cubes.Next() {
		if w.Stopped() {
			return plan.ErrStopped
		}
		w.Count("conjunctions", 1)
		leaves, point, chain := cubes.Leaves(s.Formula), cubes.Point(), s.Planner.NewChain()
		chain.Update(leaves) // no leaf spans two steps
		w.Spend(int64(4000 * len(leaves)))
		graph := plan.NewGraph(chain.Stages)
		finder := s.NewFinder(w, graph)
		finder.Follow(point)
		if stages, err := refuter.Prefix(w, chain.Stages); err == nil {
			leaves = nil
			for _, stage := range chain.Stages[:stages] {
				leaves = append(leaves, stage.Conjuncts...)
			}
		} else {
			for range 3 {
				finder.Try(nil)
			}
			if waiting = append(waiting, graph); len(waiting) > mostWaiting {
				waiting, failure = slices.Delete(waiting, 0, mostWaiting/2), plan.ErrTooManyCases
			}
		}
		cubes.Block(leaves)
	}
	if waiting != nil {
		w.Go(work.Search{Name: "find", Run: func(w *work.Worker) { s.keepLooking(w, waiting) }}, 0)
	}
	for _, graph := range waiting {
		if failure == nil {
			failure = new(refute.Refuter).Refute(w, graph, refute.Listener{})
		}
	}
	return failure
}

func (s *Search) keepLooking(w *work.Worker, graphs []*plan.Graph) {
	finders := make([]*find.Finder, len(graphs))
	for i := 0; !w.Stopped(); i = (i + 1) % len(graphs) {
		if finders[i] == nil {
			finders[i] = s.NewFinder(w, graphs[i])
		}
		finders[i].Try(nil)
	}
}
