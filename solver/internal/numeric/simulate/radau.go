package simulate

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// radau is the implicit method.
type radau struct {
	*tableau
	jet      *ode.Jet
	scales   *scales
	jacobian *jacobian
	factors  *factors // nil if they would be too full
	moving   []int

	start    []float64
	slope    []float64   // the rates there
	singular bool        // some of those are undefined
	change   []ode.Lanes // from the start to each node
	h        float64     // of the polynomial, which a switch may cut short
	cost     int64       // of the last step

	next   float64     // the length to try first
	last   []ode.Lanes // the change in the step before, from which the next is guessed
	lastH  float64     // 0 if there is none
	steps  int         // since begin
	sides  []float64   // the switches at the start
	noise  []float64   // by variable: the error that rounding alone causes
	weight []float64   // by variable: 1 over the error allowed

	states, rates []ode.Lanes
	residual      []modal
	point         []float64
}

const (
	// The tolerance holds within the step, where the order is 8. At its end the order is 13.
	radauTolerance = 4e-12

	// Long steps cross many orders of decay, and a population may grow back from what is left.
	radauShareOfPeak = 1e-4

	// Newton's method stops at this share of the tolerance, so that the end of the step keeps its extra digits.
	newtonShare      = 0.01
	mostNewtonRounds = 12

	// Bounds on the change of length from one try to the next.
	mostGrowth    = 6
	mostShrinkage = 0.05
	safety        = 0.85
	afterFailure  = 0.25 // of Newton's method

	// So many tries shorten a step by thirty orders of magnitude or more.
	mostTries = 50

	// The last polynomial is a good guess for no more than this many of its own lengths ahead.
	farthestGuess = 3
)

func newRadau(system *ode.System, scales *scales) *radau {
	n := system.N
	r := &radau{tableau: radauTableau(), jet: system.NewJet(), scales: scales, jacobian: newJacobian(system)}
	r.factors = newFactors(r.jacobian.columns)
	r.start, r.weight, r.point = make([]float64, n), make([]float64, n), make([]float64, n)
	r.change, r.last = make([]ode.Lanes, n), make([]ode.Lanes, n)
	r.states, r.rates = make([]ode.Lanes, n), make([]ode.Lanes, n)
	r.noise, r.slope = make([]float64, n), make([]float64, n)
	r.residual = make([]modal, n)
	r.sides = make([]float64, r.jet.Switches())
	for i := range n {
		if !system.IsConstant(i) && !system.IsInput(i) {
			r.moving = append(r.moving, i)
		}
	}
	return r
}

// begin takes over from the series, whose steps had about that length.
func (r *radau) begin(length float64) {
	r.next = length
	r.lastH = 0
	r.steps = 0
}

// step returns the length of a step from x, if it finds one.
func (r *radau) step(x []float64, limit float64) (length float64, ok bool) {
	r.cost = 0
	if r.factors == nil {
		return 0, false
	}
	r.linearize(x)
	r.h = min(r.next, limit)
	for try := range mostTries {
		if !r.collocate() {
			r.h *= afterFailure
			r.lastH = 0
			continue
		}
		excess := r.excess()
		factor := safety * math.Pow(excess, -1/float64(stages+1))
		if !(excess <= 1) {
			r.h *= max(mostShrinkage, cleared(factor))
			continue
		}
		if try > 0 {
			factor = min(factor, 1)
		}
		r.next = r.h * min(factor, mostGrowth)
		r.steps++
		return r.accept(), true
	}
	return 0, false
}

// cleared returns 0 in place of a NaN.
func cleared(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func (r *radau) linearize(x []float64) {
	copy(r.start, x)
	r.jet.Expand(x, 1)
	for k := range r.sides {
		r.sides[k] = r.jet.SwitchSeries(k, 1)[0]
	}
	r.singular = false
	for _, i := range r.moving {
		r.slope[i] = r.jet.Series(i, 1)[1]
		if !(math.Abs(r.slope[i]) < math.MaxFloat64) {
			r.slope[i], r.singular = 0, true
		}
	}
	r.jacobian.update(r.jet)
	r.cost += r.jet.Cost(1) * int64(1+len(r.jacobian.colours)) / 2
	for i, value := range x {
		for l := range stages {
			r.states[i][l] = value
		}
	}
}

func (r *radau) accept() (length float64) {
	length = r.untilSwitch()
	copy(r.last, r.change)
	r.lastH = r.h
	if length < r.h {
		r.lastH = 0
	}
	return length
}

// guess continues the polynomial of the step before. From a 0/0, it follows the other rates away.
func (r *radau) guess() {
	if r.singular {
		for _, i := range r.moving {
			for l, node := range r.nodes {
				r.change[i][l] = r.slope[i] * node * r.h
			}
		}
		return
	}
	if r.h > farthestGuess*r.lastH {
		clear(r.change)
		return
	}
	for l, node := range r.nodes {
		weights := r.weights(1 + node*r.h/r.lastH)
		for _, i := range r.moving {
			r.change[i][l] = dot(&weights, &r.last[i]) - r.last[i][stages-1]
		}
	}
}

// collocate solves for the changes at the nodes, by Newton's method with the Jacobian at the start.
func (r *radau) collocate() bool {
	shifts := r.shifts
	for m := range shifts {
		shifts[m] *= complex(1/r.h, 0)
	}
	r.factors.factorize(r.jacobian, shifts)
	r.cost += int64(8 * (r.factors.products + 2*r.factors.entries))
	for _, i := range r.moving {
		r.noise[i] = r.jacobian.noise(i, r.start, r.h)
	}
	r.guess()
	previous := math.Inf(1)
	for round := range mostNewtonRounds {
		size := r.correct()
		contraction := size / previous
		switch {
		case size <= newtonShare, round > 0 && size*contraction <= newtonShare*(1-contraction):
			return true
		case !(contraction < 1):
			return size <= 1 // then it is rounding that stalls it
		}
		previous = size
	}
	return false
}

// correct makes one round of Newton's method, and returns the size of the correction in tolerances.
func (r *radau) correct() (size float64) {
	for _, i := range r.moving {
		for l, change := range r.change[i] {
			r.states[i][l] = r.start[i] + change
		}
	}
	r.evaluate()
	for _, i := range r.moving {
		var residual modal
		for l := range stages {
			defect := r.rates[i][l] - dot(&r.slopes[l], &r.change[i])/r.h
			for m := range modes {
				residual[m] += complex(defect*real(r.toModes[m][l]), defect*imag(r.toModes[m][l]))
			}
		}
		r.residual[i] = residual
	}
	r.factors.solve(r.residual)
	for _, i := range r.moving {
		largest := 0.0
		for l := range stages {
			correction := 0.0
			for m, x := range r.residual[i] {
				correction += real(r.fromModes[l][m])*real(x) - imag(r.fromModes[l][m])*imag(x)
			}
			r.change[i][l] += correction
			largest += math.Abs(correction)
		}
		magnitude := max(math.Abs(r.start[i]), math.Abs(r.start[i]+r.change[i][stages-1]))
		r.weight[i] = 1 / (radauTolerance*r.scales.of(i, magnitude, radauShareOfPeak) + r.noise[i])
		size = max(size, largest/float64(stages)*r.weight[i])
	}
	return size
}

func (r *radau) evaluate() {
	r.jet.Rates(r.states, r.rates)
	r.cost += 3*r.jet.Cost(1) + int64(150*len(r.moving)+8*r.factors.entries)
}

// excess estimates the error within the step, in tolerances. The error e obeys e′ = J e + d, where d is the
// defect of the polynomial. So it is about (shift·I − J)⁻¹ d for any shift near the rate at which d changes
// sign: h·d over a few in a slow direction, and d/λ in a fast one. Each mode's shift serves one probe.
func (r *radau) excess() (excess float64) {
	for _, i := range r.moving {
		for l := range stages {
			r.states[i][l] = r.start[i] + dot(&r.probeValues[l], &r.change[i])
		}
	}
	r.evaluate()
	for _, i := range r.moving {
		for m := range modes {
			probe := 2 * m
			r.residual[i][m] = complex(r.rates[i][probe]-dot(&r.probeSlopes[probe], &r.change[i])/r.h, 0)
		}
	}
	r.factors.solve(r.residual)
	for _, i := range r.moving {
		for _, e := range r.residual[i] {
			excess = max(excess, (math.Abs(real(e))+math.Abs(imag(e)))*r.weight[i])
		}
	}
	return excess
}

func (r *radau) at(t float64, x []float64) {
	weights := r.weights(t / r.h)
	copy(x, r.start)
	for _, i := range r.moving {
		x[i] += dot(&weights, &r.change[i])
	}
}

// untilSwitch returns the length of the step up to just past the first change of sign of a switch.
func (r *radau) untilSwitch() float64 {
	length := r.h
	if len(r.sides) == 0 {
		return length
	}
	for {
		var times ode.Lanes
		for l := range times {
			times[l] = length * float64(l+1) / float64(stages)
		}
		k, l := r.firstSwitched(&times)
		if k < 0 {
			return length
		}
		value := func(t float64) float64 {
			r.evaluateAt(&ode.Lanes{t})
			return r.jet.SwitchLanes(k)[0]
		}
		past := pastSwitch(value, r.sides[k], length*float64(l)/float64(stages), times[l])
		// Another switch may come sooner still. This one is now left out of the search.
		r.sides[k] = math.NaN()
		length = min(length, past)
	}
}

// firstSwitched returns the switch that has left its side at the earliest of the times, or -1, and that time.
func (r *radau) firstSwitched(times *ode.Lanes) (k, lane int) {
	r.evaluateAt(times)
	for lane := range times {
		for k, side := range r.sides {
			if hasSwitched(side, r.jet.SwitchLanes(k)[lane]) {
				return k, lane
			}
		}
	}
	return -1, 0
}

func (r *radau) evaluateAt(times *ode.Lanes) {
	for l, t := range times {
		r.at(t, r.point)
		for _, i := range r.moving {
			r.states[i][l] = r.point[i]
		}
	}
	r.evaluate()
}

// beats reports whether the next step gains more time for its cost than a stable step of the series would.
// While its steps still grow at full speed, it gets the benefit of the doubt.
func (r *radau) beats(seriesCost int64) bool {
	stable := stableSteps / r.jacobian.spectralRadius(r.steps <= 2)
	if r.next >= mostGrowth*r.h && r.next > stable {
		return true
	}
	return r.next*float64(seriesCost) > stable*float64(r.cost)/reluctance
}

// reluctance keeps the implicit method on where it is a little dearer, since its steps tend to grow.
const reluctance = 2
