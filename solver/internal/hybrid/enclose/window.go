package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A window is a span of a step in which an exit may be taken.
type window struct {
	exit *plan.Exit
	interval.Interval
}

const (
	// scanBudget is how often the models may be evaluated for one exit and step, at level 0.
	scanBudget = 40

	// A window is halved at most scanDepth times at level 0, and twice more at each level.
	scanDepth = 10

	// curvedBudget is for narrowing where the models' error, not their domain, is in the way.
	curvedBudget = 2

	// A contraction is repeated while it leaves less than this much of [-1, 1].
	worthContracting = 1.4

	// Windows that are thinner than these shares of their time cannot be contracted, or halved,
	// in floating point.
	thinnestContracted = 1e-14
	thinnestHalved     = 1e-12
)

// A scanner finds the windows of the exits in one step.
type scanner struct {
	pipe    *pipe
	budget  int
	windows []window
}

// windows returns spans of the given times outside which no exit is taken.
func (f *pipe) windows(times interval.Interval) []window {
	s := scanner{pipe: f}
	for _, e := range f.exits {
		s.budget = f.pass.settings.doubled(scanBudget)
		s.scan(window{e, times}, 0)
	}
	return s.windows
}

// scan keeps the parts of w that it cannot exclude. With time as a noise symbol, a
// contraction of that symbol is a step of the interval Newton method.
func (s *scanner) scan(w window, depth int) {
	f, p := s.pipe, s.pipe.pass
	for f.admitted(w) {
		if len(p.scratch.gate(w.exit.Transfer).open) == 0 || s.budget <= 0 {
			s.keep(w)
			return
		}
		s.budget--
		f.sampleOver(w.Interval)
		constraints := p.strengthen(f.constraintsAt(w.exit), f.sample, f.slice)
		curved := slices.ContainsFunc(constraints, isMostlyError)
		budget := p.narrowingBudget()
		if curved {
			budget = curvedBudget
		}
		domain, possible := p.narrow(constraints, budget)
		w.Interval = domain.Part(taylor.Time, w.Interval)
		switch {
		case !possible || w.IsEmpty():
		case domain[taylor.Time].Width() < worthContracting && w.Width() > thinnestContracted*w.Hi:
			continue
		case !curved || depth >= scanDepth+2*p.settings.Level || w.Width() <= thinnestHalved*w.Hi:
			s.keep(w)
		default:
			s.scan(window{w.exit, interval.Interval{Lo: w.Lo, Hi: w.Mid()}}, depth+1)
			s.scan(window{w.exit, interval.Interval{Lo: w.Mid(), Hi: w.Hi}}, depth+1)
		}
		return
	}
}

// isMostlyError reports whether a constraint could fail if its model had no error.
func isMostlyError(c taylor.Constraint) bool { return c.Margin() < 2*c.Model.Err }

// keep adds a window, which comes after all others of its exit.
func (s *scanner) keep(w window) {
	last := len(s.windows) - 1
	if last >= 0 && s.windows[last].exit == w.exit && s.windows[last].Hi >= w.Lo {
		s.windows[last].Hi = w.Hi
		return
	}
	s.windows = append(s.windows, w)
}

// admitted tests the window on its box, which it leaves in f.slice and in the exit's gate.
func (f *pipe) admitted(w window) bool {
	f.stepper.Box(w.Lo, w.Hi, f.slice)
	f.pass.worker.Spend(boxCost(len(f.slice), w.exit.Slots()))
	return f.bounds.clip(f.slice) && f.pass.scratch.gate(w.exit.Transfer).admits(f.slice)
}

// evaluateSample sets f.sample to the states at f.time.
func (f *pipe) evaluateSample() {
	f.stepper.Eval(f.time, f.sample)
	f.pass.worker.Spend(operationsCost(stepEvalCost*len(f.sample), f.time))
}

// constraintsAt evaluates the exit's open constraints at f.time, after admitted.
func (f *pipe) constraintsAt(e *plan.Exit) []taylor.Constraint {
	f.evaluateSample()
	// A box that the constraints have narrowed would stand in for a loose model, and hide
	// that a shorter window is needed.
	g := f.pass.scratch.gate(e.Transfer)
	copy(g.boxes.V, f.slice)
	g.boxes.Forward()
	return f.pass.constraints(g, f.sample, f.time)
}
