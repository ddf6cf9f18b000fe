// Package enclose encloses all states that the runs of a plan can be in, stage by stage.
//
// Its promise: if a [Result] says that the last stage is not reached, then no run from the cell
// passes it. That holds whatever the [Settings], which only trade time for tightness. It assumes
// that the plan covers all runs, and that each stepper keeps the law of [ode.Stepper].
//
// A set is a vector of Taylor models in the free values of a run, with a box beside it, so it
// keeps its shape through flows, guards and resets (Chen, Ábrahám and Sankaranarayanan, "Taylor
// model flowpipe construction for non-linear hybrid systems", 2012). A guard is crossed by solving
// for the time as one more model. Each location holds a bounded number of sets, which stops paths
// from multiplying.
//
// Nothing here decides what to try next; package refute does.
package enclose

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/work"
)

type box = []interval.Interval

// A Question says which runs to enclose.
type Question struct {
	Stages []*plan.Stage

	// Cell, unless it is nil, holds the only runs that count.
	Cell *Cell

	// Viable, unless it is nil, returns false for exits that cannot lead to the last stage.
	Viable func(stage int, e *plan.Exit) bool

	// Layer, unless it is nil, hears how many locations each stage leads to.
	Layer func(locations int)

	// Trace asks for the slices of the last flow, in place of whether it is passed.
	Trace bool
}

// A Result is what one enclosure has shown.
type Result struct {
	// Reached says that some run may pass the last stage.
	Reached bool

	// Coarse says that the set which does so owes some of its size to a hull or a free time.
	Coarse bool

	// Lost, unless it is nil, is where a flow first could not be followed any further.
	Lost *Place

	// met is where the last stage was passed.
	met Place

	// Blame and Extents have an entry for each side of the cell. They give its share in the error
	// of the models, and the values of it that splitting could separate.
	Blame   []float64
	Extents []interval.Interval

	// Slices holds the states of a trace, and Blurred says that some were mostly error.
	Slices  []Slice
	Blurred bool
}

// Outlasts reports whether r excludes the goal, or else kept clear of it and of loss for longer than other.
func (r Result) Outlasts(other Result) bool { return !r.Reached || other.End().Before(r.End()) }

// End returns where an enclosure that does not exclude the goal was lost, or else met it.
func (r Result) End() Place {
	if r.Lost != nil {
		return *r.Lost
	}
	return r.met
}

// A Place is a time in the flow of a stage.
type Place struct {
	Stage int
	Time  float64
}

// Before reports whether p comes earlier in a run than q.
func (p Place) Before(q Place) bool {
	return p.Stage < q.Stage || p.Stage == q.Stage && p.Time < q.Time
}

// An Encloser holds the scratch space for enclosures. It belongs to one goroutine, and its zero
// value is ready for use.
type Encloser struct {
	gates    map[*plan.Transfer]*gate
	pipes    map[*plan.Move]*pipe
	steppers map[*ode.System]ode.Stepper
	cutter   cutter

	linearFlows map[*ode.System]*linearFlow
}

// Enclose follows the runs through the stages. It goes on from the trail, unless that is nil, and
// extends it. An error means that nothing is known.
func (e *Encloser) Enclose(w *work.Worker, question Question, settings Settings, trail *Trail) (Result, error) {
	p := newPass(e, w, question, settings)
	err := p.run(trail)
	w.Count("validated steps", p.steps)
	w.Count("reachability passes", 1)
	if err == nil && w.Stopped() {
		err = plan.ErrStopped
	}
	p.result.Extents = p.sides.extents()
	return p.result, err
}

func (e *Encloser) gate(t *plan.Transfer) *gate {
	if e.gates == nil {
		e.gates = map[*plan.Transfer]*gate{}
	}
	if e.gates[t] == nil {
		e.gates[t] = newGate(t)
	}
	return e.gates[t]
}

func (e *Encloser) pipe(m *plan.Move) *pipe {
	if e.pipes == nil {
		e.pipes = map[*plan.Move]*pipe{}
		e.steppers = map[*ode.System]ode.Stepper{}
	}
	if e.steppers[m.System] == nil {
		e.steppers[m.System] = newStepper(m.System)
	}
	if e.pipes[m] == nil {
		e.pipes[m] = newPipe(m, e.steppers[m.System])
	}
	return e.pipes[m]
}

// newStepper picks the stepper for a flow, from the flow itself.
func newStepper(system *ode.System) ode.Stepper { return system.NewIntegrator() }
