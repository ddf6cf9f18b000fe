// Package plan finds an order of evaluation in a formula with flows.
//
// It promises that each solution of the formula is a run of the plan: a plan may drop constraints that it
// cannot use, and never adds one. So what has no run has no solution, while a run is only a candidate. It
// assumes a formula in negation normal form, as package expr makes them.
//
// The method is that of compiling a hybrid automaton back out of its unrolling. The conjuncts are laid out in
// stages, each with at most one step of time. A stage's variables are renamed to slots, so that like steps
// share one shape. The constants that enter a stage, modes among them, make a location. At each location a
// small search in the manner of Davis, Logemann and Loveland (1962) lists the cases, and in each case the
// equations are solved by substitution. That leaves moves: a flow, and the ways out of it, in which most
// variables are functions of a few free ones.
package plan

import (
	"sync"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// A Planner keeps what it has compiled from one formula to the next. Its stages and
// moves may be used from several goroutines.
type Planner struct {
	g *expr.Graph

	mu      sync.Mutex
	slots   map[slotKey]*expr.Node
	shapes  map[shapeKey]*Shape
	systems map[string]*ode.System
}

// NewPlanner returns a planner for formulas of g.
func NewPlanner(g *expr.Graph) *Planner {
	return &Planner{
		g:       g,
		slots:   map[slotKey]*expr.Node{},
		shapes:  map[shapeKey]*Shape{},
		systems: map[string]*ode.System{},
	}
}

type slotKey struct {
	number      int
	op          expr.Op
	whole, flow bool
}

// slot returns the variable that all shapes use for a key.
func (p *Planner) slot(key slotKey) *expr.Node {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.slots[key] == nil {
		p.slots[key] = p.g.Declare(expr.Node{Op: key.op, Whole: key.whole})
	}
	return p.slots[key]
}

// System returns the compiled form of d vars[i]/dt = rates[i].
func (p *Planner) System(vars, rates []*expr.Node) *ode.System {
	key := expr.Key(vars) + expr.Key(rates)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.systems[key] == nil {
		p.systems[key] = ode.Compile(p.g, vars, rates)
	}
	return p.systems[key]
}
