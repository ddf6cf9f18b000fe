// Package find looks for a run of a plan, in floating point. It proves nothing.
//
// Each trial picks the free values, simulates, and follows the exits that open, with
// a little backtracking. Where it gets stuck, it repairs its nearest miss by least
// squares over all free values and durations so far, and goes on from there. Along linear
// flows with inputs or many free values, the adjoint says where to put those.
package find

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/leastsquares"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear"
	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
	"github.com/dreach-go/dreach/solver/internal/numeric/simulate"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Hint is a promising start: an exit of the first stage, and its choices.
type Hint struct {
	Exit    *plan.Exit
	Choices []float64
}

// A Finder searches one plan. It belongs to one goroutine.
type Finder struct {
	// Offer gets each run that seems to miss by at most the precision, as a function
	// that writes its values into a point. It reports whether the run was a witness.
	Offer func(fill func(point []float64, signals expr.Signals)) bool

	w         *work.Worker
	graph     *plan.Graph
	precision float64
	random    *rand.Rand

	trial, flows int
	hint         *Hint
	guess        []float64
	path, miss   []leg
	bestExcess   map[int]float64 // by stage, before repair
	repairing    work.Cost
	offered      float64 // the least excess of a witness so far

	slots      map[*tape.Tape][]float64
	frames     map[*tape.Tape]*tape.Frame
	simulators map[*ode.System]*simulate.Simulator

	linearSystems map[*ode.System]*linear.System
}

// A leg is the way of a run through one stage.
type leg struct {
	move     *plan.Move
	exit     *plan.Exit
	duration float64
	signals  []expr.Signal // for the inputs of the move; nil leaves them at their middles
	horizon  float64       // how long the flow could have been
	end      []float64     // the state of the move at the exit, then the choices
	out      []float64     // the state of the next location
	worst    []float64     // the state that broke the invariant most in the last replay, or nil
	excess   float64       // the largest so far
}

func (l *leg) choices() []float64 { return l.end[len(l.end)-len(l.exit.Choices):] }

// New returns a finder that has made no trial.
func New(w *work.Worker, graph *plan.Graph, precision float64, seed uint64) *Finder {
	// With a seed, the search skips the centre and the corners, and starts anywhere after.
	trial := 0
	if seed != 0 {
		trial = 65 + 2*int(seed%100_003)
	}
	return &Finder{
		trial: trial,
		w:     w, graph: graph, precision: precision, random: rand.New(rand.NewPCG(seed, 1)), bestExcess: map[int]float64{}, offered: math.Inf(1),
		slots: map[*tape.Tape][]float64{}, frames: map[*tape.Tape]*tape.Frame{}, simulators: map[*ode.System]*simulate.Simulator{},
		linearSystems: map[*ode.System]*linear.System{},
	}
}

// Try makes one trial, from the hint unless that is nil.
func (f *Finder) Try(hint *Hint) {
	f.hint, f.path = hint, f.path[:0]
	defer func() { f.trial++ }()
	f.w.Count("simulated runs", 1)
	f.w.Spend(2000)
	for {
		f.miss, f.flows = nil, 8+2*(len(f.graph.Stages)-len(f.path))+f.trial%64
		if f.descend() || f.miss == nil || !f.worthRepair() {
			return
		}
		before := f.w.Spent()
		f.path = f.miss
		excess := f.mend()
		if f.repairing += f.w.Spent() - before; !(excess <= f.precision) {
			return
		}
	}
}

// Follow makes a trial that takes its durations and choices from a point, which is
// indexed by variable, wherever it can.
func (f *Finder) Follow(point []float64) {
	f.guess = point
	f.Try(nil)
	f.guess = nil
}

// worthRepair gives repairs about two thirds of the work, and always the best miss so far.
func (f *Finder) worthRepair() bool {
	stage, excess := len(f.miss), f.miss[len(f.miss)-1].excess
	if best, seen := f.bestExcess[stage]; !seen || excess < 0.9*best {
		f.bestExcess[stage] = excess
		return true
	}
	return len(f.path) > 0 || 3*f.repairing < 2*f.w.Spent()
}

// An option is a time span in which an exit is open, or the time of its nearest miss.
type option struct {
	*scan
	exit      *plan.Exit
	time      float64
	violation float64 // of what the exit does not check again
	rank      float64
}

// descend extends the path to a whole run, depth first, and offers that.
func (f *Finder) descend() bool {
	stage, previous := len(f.path), leg{exit: &plan.Exit{}}
	if stage > 0 {
		previous = f.path[stage-1]
	}
	if stage == len(f.graph.Stages) {
		return f.offer(previous.excess)
	}
	for _, o := range f.options(stage, previous) {
		l := f.take(o, stage)
		good := l.excess <= tolerance
		l.excess = max(l.excess, previous.excess)
		if f.path = append(f.path, l); !good {
			f.noteMiss()
		} else if f.flows > 0 && !f.w.Stopped() && f.descend() {
			return true
		}
		f.path = f.path[:stage]
	}
	return false
}

func (f *Finder) offer(excess float64) bool {
	if excess > tolerance && excess > f.offered/2 {
		return true // no better than the witness that is held
	}
	accepted := f.Offer(func(point []float64, signals expr.Signals) {
		for i, l := range f.path {
			f.graph.Stages[i].Fill(point, l.exit, l.end)
			f.graph.Stages[i].FillSignals(signals, l.move, l.playedSignals())
		}
	})
	if accepted {
		f.offered = min(f.offered, excess)
	}
	return true
}

func (f *Finder) noteMiss() {
	excess := f.path[len(f.path)-1].excess
	if excess < math.MaxFloat64 && (len(f.path) > len(f.miss) || len(f.path) == len(f.miss) && excess < f.miss[len(f.miss)-1].excess) {
		f.miss = append(f.miss[:0], f.path...)
	}
}

// options lists what to try from a state, best first. Runs that let time pass come
// before those that jump at once.
func (f *Finder) options(stage int, previous leg) (options []option) {
	moves, _ := f.graph.Stages[stage].After(previous.exit).Moves(f.w)
	last := stage == len(f.graph.Stages)-1
	for _, m := range moves {
		exits := slices.DeleteFunc(slices.Clone(m.Exits), func(e *plan.Exit) bool {
			return stage == 0 && f.hint != nil && e != f.hint.Exit || !f.graph.Viable(f.w, stage, e)
		})
		if len(exits) == 0 {
			continue
		}
		f.flows--
		x, violation := f.apply(m.Entry, previous.out)
		s := f.scan(m, exits, x, last)
		for _, o := range s.openings {
			if o.spans == nil {
				options = append(options, option{s, o.exit, o.nearest, max(violation, o.excess), 0})
			}
			for k, span := range o.spans {
				next := option{s, o.exit, f.pickTime(stage, span, last), violation, float64(k) / 1000}
				if f.trial > 2 {
					next.rank = f.random.Float64()
				}
				if next.time < 1e-9*s.end && f.trial%4 != 3 {
					next.rank++
				}
				options = append(options, next)
			}
		}
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(a.rank, b.rank) })
	return options
}

func (f *Finder) take(o option, stage int) leg {
	l := leg{move: o.move, exit: o.exit, duration: o.time, signals: o.signals, horizon: o.end}
	l.end = f.choose(o.exit, o.stateAt(o.time), stage)
	l.out, l.excess = f.apply(o.exit.Transfer, l.end)
	l.excess = max(l.excess, o.violation)
	return l
}

// run evaluates a tape on the first of its variables. The result is valid until the
// next call for that tape.
func (f *Finder) run(t *tape.Tape, x []float64) []float64 {
	slots := f.slots[t]
	if slots == nil {
		slots = t.Floats()
		f.slots[t] = slots
	}
	copy(slots, x)
	t.Eval(slots)
	return slots
}

func (f *Finder) apply(t *plan.Transfer, x []float64) (results []float64, excess float64) {
	slots := f.run(t.Tape, x)
	f.w.Spend(int64(200 + 10*len(slots)))
	for i, allowed := range t.Allowed {
		value := slots[t.Outputs[i]]
		excess = max(excess, math.Abs(leastsquares.Excess(value, allowed))-1e-15*math.Abs(value))
	}
	for _, slot := range t.Results() {
		results = append(results, slots[slot])
	}
	return results, excess
}

func (f *Finder) violation(m *plan.Move, x []float64) float64 {
	slots := f.slots[m.Violation.Tape]
	if slots == nil {
		slots = m.Violation.Floats()
		f.slots[m.Violation.Tape] = slots
	}
	copy(slots, x)
	return m.Violation.Estimate(slots)
}

func (f *Finder) simulator(s *ode.System) *simulate.Simulator {
	if f.simulators[s] == nil {
		f.simulators[s] = simulate.New(s)
	}
	return f.simulators[s]
}

// rarity is k in one trial of 2ᵏ⁺¹, so that each price gets the same share of the work.
func (f *Finder) rarity() int { return min(bits.TrailingZeros(uint(f.trial+1)), 16) }

func (f *Finder) mostSteps() int { return 10_000 << f.rarity() }

// longestStep keeps a series that sees nothing from stepping over a narrow pulse.
func (f *Finder) longestStep(horizon, elapsed float64) float64 {
	return min(horizon, 1000+16*elapsed) / float64(int(8)<<f.rarity())
}
