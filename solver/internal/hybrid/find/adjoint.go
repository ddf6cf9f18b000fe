package find

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/leastsquares"
	"github.com/dreach-go/dreach/solver/internal/numeric/linear"
)

// linear returns nil if the rates of a move are not affine.
func (f *Finder) linear(m *plan.Move) *linear.System {
	system, known := f.linearSystems[m.System]
	if known {
		return system
	}
	system, isLinear := linear.New(m.System.Rates, m.Ends[0].Hi)
	if isLinear {
		system.Spend = f.w.Spend
	}
	f.linearSystems[m.System] = system
	return system
}

// gradient returns that of a weighted sum of the outputs of a transfer, at x.
func (f *Finder) gradient(t *plan.Transfer, x []float64, weights ...[]float64) []float64 {
	f.w.Spend(int64(20 * t.Slots()))
	return t.Gradient(f.run(t.Tape, x), slices.Concat(weights...))
}

// pulls returns the slope of the squared miss in that many values of the shot, from the first on.
func (s *steering) pulls(first, count int) (pulls []float64) {
	for i := first; i < first+count; i++ {
		pulls = append(pulls, s.weights[i]*s.weights[i]*leastsquares.Excess(s.values[i], s.problem.Allowed[i]))
	}
	return pulls
}

// atExit returns the gradient of the miss in the state and the choices at the exit of leg k, given
// that in the next location.
func (s *steering) atExit(k int, next []float64) []float64 {
	l, last := &s.path[k], len(s.values)
	if k+1 < len(s.path) {
		last = s.firstValue[k+1]
	}
	return s.gradient(l.exit.Transfer, l.end, s.pulls(last-len(l.exit.Allowed), len(l.exit.Allowed)), next)
}

func (s *steering) location(k int) []float64 {
	if k == 0 {
		return nil
	}
	return s.path[k-1].out
}

// bestCorner carries the gradient of the miss back along the path, and puts each free value at the
// end of its range that lessens the miss. It returns nil if an adjoint cannot be followed.
func (s *steering) bestCorner() []course {
	corner := s.present()
	var gradient []float64
	for k := len(s.path) - 1; k >= 0; k-- {
		l, first := &s.path[k], s.firstValue[k]
		gradient = s.atExit(k, gradient)
		n := len(gradient) - len(l.exit.Choices)
		for i, slope := range gradient[n:] {
			bounds := s.problem.Bounds[s.firstVariable[k+1]-len(l.exit.Choices)+i]
			if bounds.IsBounded() && slope != 0 {
				corner[k].choices[i] = bounds.Clamp(math.Copysign(math.MaxFloat64, -slope))
			}
		}
		gradient = gradient[:n]
		if l.move.System != nil {
			gradient = s.throughFlow(k, gradient, corner[k].signals)
			if gradient == nil {
				return nil
			}
			first++
		}
		gradient = s.gradient(l.move.Entry, s.location(k), s.pulls(first, len(l.move.Entry.Allowed)), gradient)
	}
	return corner
}

// An adjoint is the gradient of a part of the miss that arises at some time of a flow.
type adjoint struct {
	*linear.Orbit
	time float64
}

// view leaves out the variables that a move starts at 0, whatever the run.
func view(m *plan.Move) (v linear.View) {
	for j, slot := range m.Entry.Results() {
		i := int(slot) - len(m.Entry.Vars)
		if i < 0 || i >= len(m.Entry.Consts) || m.Entry.Consts[i] != interval.Point(0) {
			v.Slots = append(v.Slots, j)
		}
	}
	v.Slots = append(v.Slots, m.System.N)
	for _, input := range m.System.Inputs {
		v.Inputs = append(v.Inputs, input.Slot)
	}
	return v
}

func (f *Finder) newAdjoint(m *plan.Move, v linear.View, gradient []float64, time float64) (adjoint, error) {
	var form linear.Form
	for j, slope := range gradient {
		if slope != 0 {
			form.Terms = append(form.Terms, linear.Term{Slot: j, Weight: interval.Point(slope)})
		}
	}
	system := f.linear(m)
	system.Forget()
	a := adjoint{system.NewOrbit(form, v), time}
	return a, a.Extend(time)
}

// throughFlow turns the gradient at the end of the flow of leg k into that at its start, or nil. It
// sets the signals that lessen the miss most.
func (s *steering) throughFlow(k int, atEnd []float64, signals []expr.Signal) []float64 {
	l, v := &s.path[k], view(s.path[k].move)
	gradients, times := [][]float64{atEnd}, []float64{l.duration}
	if pull := s.pulls(s.firstValue[k], 1)[0]; pull > 0 && l.worst != nil {
		limits := l.move.Limits
		slots, weights := s.run(limits.Tape, l.worst), make([]float64, len(limits.Allowed))
		for i, allowed := range limits.Allowed {
			weights[i] = leastsquares.Excess(slots[limits.Outputs[i]], allowed)
		}
		floats.Scale(pull/max(floats.Norm(weights, 1), tolerance), weights)
		gradients = append(gradients, s.gradient(limits, l.worst, weights))
		times = append(times, min(l.worst[0], l.duration))
	}
	var adjoints []adjoint
	atStart, chords := make([]float64, len(atEnd)), make([]linear.Chord, len(v.Slots)-1)
	for i, gradient := range gradients {
		a, err := s.newAdjoint(l.move, v, gradient, times[i])
		if err != nil {
			return nil
		}
		adjoints = append(adjoints, a)
		a.Over(0, a.time, a.time, chords)
		for c, chord := range chords {
			atStart[v.Slots[c]] += chord.From
		}
	}
	for i := range signals {
		if signal := s.bangBang(l, adjoints, i, len(v.Slots)+i); signal != nil {
			signals[i] = signal
		}
	}
	return atStart
}

const (
	// The response to an input is sampled so often in a step of its system, and in a flow at least.
	samplesPerLinearStep = 6
	leastSamples         = 64

	// mostSamples is for a flow with no bound on its time, which may be tried for ages.
	mostSamples = 1 << 15

	// A response below this share of its peak is not worth a switch.
	negligibleResponse = 1e-7
)

func (f *Finder) samplesOver(m *plan.Move, duration float64) int {
	return leastSamples + int(min(samplesPerLinearStep*duration/f.linear(m).Step(), mostSamples))
}

// bangBang returns the signal that is at the end of its range against the sign of the response to
// it, which is a column of the adjoints. It returns nil if there is no response.
func (s *steering) bangBang(l *leg, adjoints []adjoint, i, column int) (signal expr.Signal) {
	count := s.samplesOver(l.move, l.duration)
	responses, gap := make([]float64, count+1), l.duration/float64(count)
	var chord [1]linear.Chord
	for k := range responses {
		for _, a := range adjoints {
			if lag := a.time - float64(k)*gap; lag > -gap/2 {
				a.Over(column, max(lag, 0), max(lag, 0), chord[:])
				responses[k] += chord[0].From
			}
		}
	}
	s.w.Spend(int64(150 * count))
	floor := negligibleResponse * floats.Norm(responses, math.Inf(1))
	for k, response := range responses {
		from := 0.0
		if signal != nil {
			from = gap * (float64(k) - min(math.Abs(response/(response-responses[k-1])), 1))
		}
		if math.Abs(response) > floor {
			signal = extended(signal, from, extreme(l.inputs()[i], response < 0))
		}
	}
	return signal
}

// retime gives the last flow the duration at which its inputs, and the choices just before it, can
// lessen the miss most. The miss of the present run says little of that.
func (s *steering) retime() bool {
	k := len(s.path) - 1
	l := &s.path[k]
	if l.move.System == nil || k == 0 {
		return false
	}
	times, v := s.timesOfClocks(k), view(l.move)
	if times.IsEmpty() || times.IsPoint() {
		return false
	}
	a, err := s.newAdjoint(l.move, v, s.atExit(k, nil)[:l.move.System.N], times.Hi)
	if err != nil {
		return false
	}
	// Other faces of the exit may rule the best time out, so later trials look at a part of the times.
	if s.trial > 1 && s.random.IntN(2) == 0 {
		x, y := mix(times.Lo, times.Hi, s.random.Float64()), mix(times.Lo, times.Hi, s.random.Float64())
		times = interval.Point(x).Hull(interval.Point(y))
	}
	start, count, least := s.startOf(k, v), s.samplesOver(l.move, times.Width()), math.Inf(1)
	for i := 0; i <= count && s.w.Spend(start.Spent()); i++ {
		t := mix(times.Lo, times.Hi, float64(i)/float64(count))
		if value := start.Range(a.Orbit, t, t).Lo; value < least {
			least, s.z[s.firstVariable[k]] = value, t
		}
	}
	return true
}

// timesOfClocks returns the durations of leg k that its clocks allow, and its invariant did.
func (s *steering) timesOfClocks(k int) interval.Interval {
	l := &s.path[k]
	times := s.problem.Bounds[s.firstVariable[k]].Intersect(interval.Interval{Lo: 0, Hi: l.horizon})
	reader, slots := linear.NewReader(l.exit.Tape), s.run(l.exit.Tape, l.end)
	for i, allowed := range l.exit.Allowed {
		form, isAffine := reader.Form(l.exit.Outputs[i])
		if !isAffine || l.exit.Kinds[i] != plan.Timed {
			continue
		}
		if slope, isClock := s.linear(l.move).Slope(form); isClock && !slope.Contains(0) {
			gap := allowed.Sub(interval.Point(slots[l.exit.Outputs[i]]))
			times = times.Intersect(gap.Div(slope).Add(interval.Point(l.duration)))
		}
	}
	return times
}

// startOf returns a box around the states in which the flow of leg k may start, as the choices of
// the leg before it vary.
func (s *steering) startOf(k int, v linear.View) *linear.Start {
	l, before := &s.path[k], &s.path[k-1]
	exit, entry := before.exit.NewFrame(), l.move.Entry.NewFrame()
	for j, x := range before.end {
		exit.V[j] = interval.Point(x)
	}
	for i := 1; i <= len(before.exit.Choices); i++ {
		if bounds := s.problem.Bounds[s.firstVariable[k]-i]; bounds.IsBounded() && k == 1 {
			exit.V[len(before.end)-i] = bounds
		}
	}
	exit.Forward()
	for j, slot := range before.exit.Results() {
		entry.V[j] = exit.V[slot]
	}
	entry.Forward()
	var states linear.Zonotope
	var box []interval.Interval
	for _, j := range v.Slots {
		side := interval.Point(1)
		if j < l.move.System.N {
			side = entry.V[l.move.Entry.Results()[j]]
		}
		mid, radius := side.MidRad()
		states = append(states, linear.Row{Centre: mid, Error: radius})
		box = append(box, side)
	}
	var strays []float64
	for _, input := range l.inputs() {
		strays = append(strays, input.Inner.Width()/2)
	}
	return linear.NewStart(states, box, strays)
}
