package refute

import (
	"errors"
	"slices"
	"testing"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/expr/exprtest"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A deepening asks about one growing formula, as bounded model checking does.
type deepening struct {
	*planting
	chain *plan.Chain
}

func newDeepening(seed uint64) deepening {
	p := &planting{Source: exprtest.New(seed, 2)}
	p.vars = p.fresh()
	return deepening{p, plan.NewPlanner(p.G).NewChain()}
}

// ask tries to refute that a run ends in the goal, and returns the work that this took.
func (d deepening) ask(t *testing.T, r *Refuter, goal *expr.Node, jobs int, effort work.Cost) (work.Cost, error) {
	t.Helper()
	if !d.chain.Update(append(slices.Clip(d.assertions), goal)) {
		t.Fatal("the formula has no stages")
	}
	var spent work.Cost
	err := plan.ErrStopped
	stopped := work.NewPool(t.Context(), jobs, effort).Run(work.Search{Run: func(w *work.Worker) {
		err = r.Refute(w, plan.NewGraph(d.chain.Stages), Listener{})
		spent = w.Spent()
	}})
	return spent, errors.Join(err, stopped)
}

// At each depth the cells are excluded for a goal beside the run, so a forest that took them as
// excluded for the next goal, or went on from a wrong layer, would lose the run.
func TestWhatIsRememberedNeverRefutesAPlantedRun(t *testing.T) {
	sharp := 0
	for trial := range 40 {
		d := newDeepening(uint64(trial))
		d.startAnywhere()
		var r Refuter
		for depth := 1; depth <= 3 && d.step(); depth++ {
			jobs := 1 + trial%2
			if _, err := d.ask(t, &r, d.goal(0.005), jobs, 5*work.Millisecond); err == nil {
				sharp++
			}
			if _, err := d.ask(t, &r, d.goal(0), jobs, 5*work.Millisecond); err == nil {
				t.Fatalf("trial %d: a run that ends at %v after %d steps was refuted", trial, d.state, depth)
			}
		}
	}
	if sharp < 15 {
		t.Errorf("a goal just beside the run was refuted only %d times", sharp)
	}
}

// swing returns a pendulum with starts so wide that they must be split, and a step of it.
func swing() (d deepening, step func()) {
	d = newDeepening(0)
	g := d.G
	d.assert(g.And(d.within(d.vars[0], -2, 2), d.within(d.vars[1], -0.5, 0.5)))
	flow := g.NewFlow(d.Vars, []*expr.Node{d.Vars[1], g.Sub(g.Int(0), g.Unary(expr.Sin, d.Vars[0]))})
	return d, func() {
		time, end := g.NewVar("time"), d.fresh()
		integral := g.Along(expr.Integral, flow, slices.Concat([]*expr.Node{time}, d.vars, end)...)
		d.assert(g.And(integral, g.Compare(expr.Eq, time, g.Int(1))))
		d.vars = d.fresh()
		d.assert(g.And(g.Compare(expr.Eq, d.vars[0], end[0]), g.Compare(expr.Eq, d.vars[1], end[1])))
	}
}

func TestADeeperPlanGoesOnFromTheCellsOfTheLast(t *testing.T) {
	d, step := swing()
	var kept Refuter
	var remembering, forgetting work.Cost
	for range 12 {
		step()
		goal := d.within(d.vars[0], 2.2, 10) // the energy keeps the angle below 2.15
		spent, err := d.ask(t, &kept, goal, 1, 10*work.Second)
		afresh, other := d.ask(t, new(Refuter), goal, 1, 10*work.Second)
		if err != nil || other != nil {
			t.Fatal(err, other)
		}
		remembering += spent
		forgetting += afresh
	}
	if leaves := kept.forest.leaves(); leaves < 4 || 2*remembering > forgetting {
		t.Errorf("%d cells took %d units of work if kept, and %d if not", leaves, remembering, forgetting)
	}
}

func (f *forest) leaves() (leaves int) {
	for _, root := range f.roots {
		leaves += root.countLeaves()
	}
	return leaves
}
