package find

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/leastsquares"
	"github.com/dreach-go/dreach/solver/internal/numeric/simulate"
)

// tolerance is the excess that the search takes for none. It is below the miss that
// counts as rounding, and above the error of the simulation.
const tolerance = 2e-9

// An opening is when an exit can be taken along one flow.
type opening struct {
	exit    *plan.Exit
	spans   []interval.Interval
	isOpen  bool    // at the latest time looked at
	nearest float64 // the time of the least excess
	excess  float64
}

// An event is a function of the state whose change of sign may open or close an exit.
// Without an exit, it is the violation of the invariant.
type event struct {
	exit  *plan.Exit
	slot  int32
	level float64
}

// A scan is one simulated flow.
type scan struct {
	*Finder
	move     *plan.Move
	sim      *simulate.Simulator
	signals  []expr.Signal
	openings []opening
	events   []event

	times  []float64 // at which the steps start
	states [][]float64
	end    float64

	x       []float64
	samples []float64
	values  [][]float64 // by sample, then by event
}

// scan follows the flow from x for as long as its invariant holds.
func (f *Finder) scan(m *plan.Move, exits []*plan.Exit, x []float64, untilOpen bool) *scan {
	s := &scan{Finder: f, move: m, x: slices.Clone(x), events: []event{{}}, times: []float64{0}, states: [][]float64{x}}
	for _, e := range exits {
		s.openings = append(s.openings, opening{exit: e, excess: math.Inf(1)})
		for i, allowed := range e.Allowed {
			levels := []float64{allowed.Lo, allowed.Hi}
			if allowed.Width() < tolerance {
				levels = []float64{allowed.Mid()}
			}
			for _, level := range levels {
				if e.Kinds[i] == plan.Timed && !math.IsInf(level, 0) {
					s.events = append(s.events, event{e, e.Outputs[i], level})
				}
			}
		}
	}
	if m.System == nil {
		s.look(0, 0)
		return s
	}
	s.sim = f.simulator(m.System)
	s.sim.Restart()
	start := f.violation(m, x)
	if s.look(0, start); !(start <= tolerance) {
		return s
	}
	horizon := s.horizon(x)
	s.signals = f.drawSignals(m.System.Inputs, horizon)
	s.sim.Signals = s.signals
	for steps := f.mostSteps(); s.end < horizon && steps > 0; steps-- {
		if !s.sim.Step(x, min(horizon-s.end, f.longestStep(horizon, s.end))) || !f.w.Spend(s.sim.Cost()+int64(300*len(s.events))) {
			break
		}
		if !s.step() || untilOpen && slices.ContainsFunc(s.openings, func(o opening) bool { return o.spans != nil && !o.isOpen }) {
			break
		}
		x = make([]float64, len(x))
		s.sim.At(s.sim.H, x)
		s.end += s.sim.H
		s.times, s.states = append(s.times, s.end), append(s.states, x)
	}
	return s
}

// horizon returns the time at which the first clock leaves its range.
func (s *scan) horizon(x []float64) float64 {
	rates, horizon := s.run(s.move.System.Rates, x), 1e9
	for i, ends := range s.move.Ends {
		if rate := rates[s.move.System.Rates.Outputs[i]]; s.move.System.IsClock(i) && s.move.System.IsSmooth() && rate != 0 || i == 0 {
			horizon = min(horizon, max((ends.Lo-x[i])/rate, (ends.Hi-x[i])/rate))
		}
	}
	return horizon
}

func (s *scan) value(e event) float64 {
	if e.exit == nil {
		return s.violation(s.move, s.x) - e.level
	}
	return s.run(e.exit.Tape, s.x)[e.slot] - e.level
}

func (s *scan) sample() {
	for len(s.values) < len(s.samples) {
		s.values = append(s.values, make([]float64, len(s.events)))
	}
	for k, t := range s.samples {
		s.sim.At(t, s.x)
		s.values[k][0] = s.value(event{})
		var exit *plan.Exit
		var slots []float64
		for j, e := range s.events[1:] {
			if e.exit != exit {
				exit, slots = e.exit, s.run(e.exit.Tape, s.x)
			}
			s.values[k][j+1] = slots[e.slot] - e.level
		}
	}
}

const samplesPerStep = 6

// sampleWithExtremes adds the times at which an event turns back close to its level,
// since it may touch it between two samples.
func (s *scan) sampleWithExtremes() {
	h := s.sim.H / samplesPerStep
	s.samples = s.samples[:0]
	for k := range samplesPerStep {
		s.samples = append(s.samples, h*float64(k))
	}
	s.samples = append(s.samples, s.sim.H)
	s.sample()
	for j := range s.events {
		for k := 1; k < samplesPerStep; k++ {
			before, here, after := s.values[k-1][j], s.values[k][j], s.values[k+1][j]
			bend := before - 2*here + after
			shift := (before - after) / (2 * bend)
			if bend*here > 0 && math.Abs(here) < 100*math.Abs(bend) && math.Abs(bend) > 1e-12 && shift > -1 && shift < 1 &&
				(k == 1 || shift >= -0.5) && (k == samplesPerStep-1 || shift <= 0.5) {
				s.samples = append(s.samples, h*(float64(k)+shift))
			}
		}
	}
	if len(s.samples) > samplesPerStep+1 {
		slices.Sort(s.samples)
		s.sample()
	}
}

// step looks at the samples and the events of the present step, in order of time. It
// returns false once the invariant ends the flow.
func (s *scan) step() bool {
	s.sampleWithExtremes()
	root := func(e event, lo, hi float64) float64 {
		before, _ := simulate.Root(func(t float64) float64 {
			s.sim.At(t, s.x)
			return s.value(e)
		}, lo, hi)
		return before
	}
	var times []float64
	for k := 1; k < len(s.samples); k++ {
		lo, hi, ends := s.samples[k-1], s.samples[k], !(s.values[k][0] <= tolerance)
		times = times[:0]
		for j, e := range s.events[1:] {
			if s.values[k-1][j+1]*s.values[k][j+1] < 0 {
				times = append(times, root(e, lo, hi))
			}
		}
		if ends {
			hi = s.lastInside(lo, hi, s.values[k-1][0], root)
		}
		slices.Sort(times)
		for _, t := range append(times, hi) {
			// A guard that meets the invariant may have its root a rounding later.
			if s.sim.At(t, s.x); t <= hi || s.violation(s.move, s.x) <= tolerance {
				s.look(s.end+t, 0)
			}
		}
		if ends {
			s.end += hi
			return false
		}
	}
	return true
}

// lastInside returns the time at which the invariant ends. A flow that starts on its
// boundary may dip inside and be out again by the next sample.
func (s *scan) lastInside(lo, hi, atLo float64, root func(event, float64, float64) float64) float64 {
	if atLo < -tolerance {
		return root(event{}, lo, hi)
	}
	for t := hi; t-lo > 1e-12*hi; {
		outside := t
		t = lo + (t-lo)/2
		s.sim.At(t, s.x)
		if v := s.value(event{}); v < 0 {
			return root(event{}, t, outside)
		} else if v == 0 { // another part of the invariant is on its boundary throughout
			return root(event{level: tolerance / 100}, t, outside)
		}
	}
	return lo
}

// look notes which exits are open in the state s.x.
func (s *scan) look(t, violation float64) {
	for k := range s.openings {
		o := &s.openings[k]
		slots, excess := s.run(o.exit.Tape, s.x), max(violation, 0)
		for i, allowed := range o.exit.Allowed {
			if o.exit.Kinds[i] != plan.Chosen {
				x := slots[o.exit.Outputs[i]]
				excess = max(excess, math.Abs(leastsquares.Excess(x, allowed))-1e-15*math.Abs(x))
			}
		}
		if excess < o.excess {
			o.nearest, o.excess = t, excess
		}
		wasOpen := o.isOpen
		if o.isOpen = excess <= tolerance; o.isOpen && wasOpen {
			o.spans[len(o.spans)-1].Hi = max(o.spans[len(o.spans)-1].Hi, t)
		} else if o.isOpen {
			o.spans = append(o.spans, interval.Point(t))
		}
	}
}

// stateAt returns the state at a time of the scan.
func (s *scan) stateAt(t float64) []float64 {
	k, exact := slices.BinarySearch(s.times, t)
	if !exact {
		k--
	}
	x := slices.Clone(s.states[k])
	if !exact {
		s.sim.Signals = s.signals
		s.sim.Advance(x, t-s.times[k], 1000, nil)
		x[0] = t
	}
	return x
}
