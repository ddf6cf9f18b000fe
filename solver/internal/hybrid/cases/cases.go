// Package cases decides a formula with flows one conjunction at a time. This suits formulas whose difficulty
// is in their choices, such as planning problems, large networks and encodings of temporal logic, and those
// that have no stages.
//
// It promises that the conjunctions which it refutes cover the formula. It assumes of packages plan and
// refute that what they call without a run has no solution.
//
// The method is lazy DPLL(T) (Nieuwenhuis, Oliveras and Tinelli, 2006). Clause learning over a simplex picks
// a conjunction, with each flow relaxed to what is linear in it. The conjunction is planned and enclosed
// coarsely. If that refutes it, the part that was needed is ruled out; if not, it waits for a full effort.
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

	monitors *monitors
	refuter  refute.Refuter
}

const (
	// mostWaiting bounds the memory for conjunctions that are not settled.
	mostWaiting = 5000

	// quickTrials is what a conjunction gets of the finder before it waits: a span's start, end and middle.
	quickTrials = 3

	// leafCost is the work of planning, for each leaf.
	leafCost = 4000
)

// Refute returns nil if the formula has no solution, and otherwise why it could not show
// that. Meanwhile the finders offer what they find.
func (s *Search) Refute(w *work.Worker) error {
	cubes := dpll.NewCubes(w, s.Graph, nil)
	cubes.Assert(s.Formula)
	relax(s.Graph, s.Formula, cubes)
	s.monitors = newMonitors(s.Graph, s.Formula)
	var waiting []*plan.Graph
	var failure error
	for cubes.Next() != cdcl.Unsatisfiable {
		if w.Stopped() {
			return plan.ErrStopped
		}
		w.Count("conjunctions", 1)
		blocked, open := s.visit(w, cubes.Leaves(s.Formula), cubes.Point())
		cubes.Block(blocked)
		if open != nil {
			waiting = append(waiting, open)
		}
		if len(waiting) > mostWaiting {
			waiting = slices.Delete(waiting, 0, mostWaiting/2)
			failure = plan.ErrTooManyCases
		}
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

// visit gives a conjunction a short try. It returns some of its leaves that need no second visit together:
// either they have no solution, or the plan that is returned holds them all.
func (s *Search) visit(w *work.Worker, leaves []*expr.Node, point []float64) (blocked []*expr.Node, open *plan.Graph) {
	for _, fewer := range s.monitors.subsets(leaves) {
		core, refuted := s.refute(w, s.plan(w, fewer))
		if refuted {
			return core, nil
		}
	}
	whole := s.plan(w, leaves)
	finder := s.NewFinder(w, whole.graph)
	finder.Follow(point)
	core, refuted := s.refute(w, whole)
	if refuted {
		return core, nil
	}
	for range quickTrials {
		finder.Try(nil)
	}
	return leaves, whole.graph
}

// A conjunction is planned from leaves, and from what follows from them.
type conjunction struct {
	graph    *plan.Graph
	premises map[*expr.Node][]*expr.Node // by conjunct that is no leaf
}

func (s *Search) plan(w *work.Worker, leaves []*expr.Node) conjunction {
	conjuncts, premises := s.monitors.expand(leaves)
	chain := s.Planner.NewChain()
	chain.Update(conjuncts) // none spans two steps
	w.Spend(int64(leafCost * len(conjuncts)))
	return conjunction{plan.NewGraph(chain.Stages), premises}
}

// refute makes one coarse attempt, and returns the leaves of the stages that it needed.
func (s *Search) refute(w *work.Worker, c conjunction) (core []*expr.Node, refuted bool) {
	needed, err := s.refuter.Prefix(w, c.graph.Stages)
	if err != nil {
		return nil, false
	}
	for _, stage := range c.graph.Stages[:needed] {
		for _, conjunct := range stage.Conjuncts {
			premises, isDerived := c.premises[conjunct]
			if !isDerived {
				premises = []*expr.Node{conjunct}
			}
			core = append(core, premises...)
		}
	}
	return expr.Distinct(core), true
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
