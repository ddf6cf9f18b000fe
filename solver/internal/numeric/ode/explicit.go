package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// explicit steps by the Taylor series in time. With x⁽ᵏ⁾(y) for coefficient k of the solution
// through the state y, Taylor's theorem gives, for each variable and some time ξ of the step,
//
//	x(t) = Σ x⁽ᵏ⁾(x(0))·tᵏ over k < order, + x⁽ᵒʳᵈᵉʳ⁾(x(ξ))·tᵒʳᵈᵉʳ.
//
// The coefficients of the sum are models, and the last is bounded on a box that holds the whole
// step. A step cannot be much longer than the time in which the fastest mode decays.
type explicit struct {
	*motion
	order    int
	previous float64 // the length to try first

	// The present step.
	c      [][]taylor.Model    // by variable; the last is the remainder's
	balls  [][]ball            // hold the same coefficients
	around []interval.Interval // holds the solutions throughout
	lines  []line              // of the nominal system

	expanders [taylor.MaxParams + 1]*expander
	horner    horner
	rates     *tape.Frame

	drift, least, apart []float64
	trial, first        []interval.Interval
}

func newExplicit(m *motion) *explicit {
	return &explicit{
		motion: m, c: make([][]taylor.Model, m.N), balls: make([][]ball, m.N), around: m.newBox(),
		lines: make([]line, len(m.ops)), rates: m.Rates.NewFrame(),
		drift: m.newVector(), least: m.newVector(), apart: m.newVector(), trial: m.newBox(), first: m.newBox(),
	}
}

func (e *explicit) reset() { e.previous = math.Inf(1) }

// symbols returns how many noise symbols the states get: one for each variable, and one for time.
func (e *explicit) symbols(space *taylor.Space) int { return e.N + 1 + e.extraSymbols(space) }

const (
	// A validated step is at most this much shorter than one that the centre of the set could take.
	maxShortening = 1e4

	// The remainder is a steep function of the length, and not quite the power that is assumed, so
	// the length changes by moderate factors, and aims a little short.
	mostExplicitGrowth = 4
	mostExplicitCut    = 0.4
	explicitCaution    = 0.9
)

func (e *explicit) next(limit float64) bool {
	e.adopt(e.X, e.symbols(e.X[0].Space))
	e.chooseOrder()
	e.bounds.relax(e.Now)
	e.cost += int64(100 * len(e.degree))
	if e.bounds.deviate(e.bounds.lines, nil, e.least) > 0 {
		return e.rough(min(limit, 2*e.previous))
	}
	copy(e.lines, e.bounds.lines)
	h := e.expand(limit)
	for shortest := h / maxShortening; h > shortest || h == limit; {
		excess, isSmooth := e.trySmooth(h)
		factor := math.Pow(excess, -1/float64(e.order))
		switch {
		case !isSmooth:
			return e.rough(h)
		case excess <= 1:
			e.finish(h, e.trial)
			e.previous = h * min(factor, mostExplicitGrowth)
			return true
		case h == 0:
			return false
		}
		h *= max(explicitCaution*factor, mostExplicitCut)
	}
	return false
}

// chooseOrder picks about half the logarithm of the tolerance, which is cheapest (Jorba and Zou,
// "A software package for the numerical integration of ODEs by means of high-order Taylor methods",
// 2005). Validation favours a little less than half, and no very low order.
func (e *explicit) chooseOrder() {
	const logarithmPerOrder, leastOrder = 2.2, 6
	t := &e.tolerance
	order := 2 - math.Log(t.Absolute+t.Relative*t.widest)/logarithmPerOrder
	e.order = int(min(max(order, leastOrder), maxOrder))
}

// expand computes the series, and returns the length of step that it suggests.
func (e *explicit) expand(limit float64) float64 {
	like := &e.X[0]
	if known := e.expanders[like.Params]; known == nil || !known.c[0][0].Fits(like) {
		e.expanders[like.Params] = newExpander(e.System, like, maxOrder)
	}
	series := e.expanders[like.Params]
	e.bounds.nominal(e.Now, e.lines, false)
	series.expand(e.X, e.bounds.ranges, e.lines, e.order)
	width := len(like.C)
	e.cost += int64(e.order * (e.products*e.order*(like.Pairs()+width+20)/2 + len(e.degree)*(3*width+40)))
	for i := range e.N {
		e.c[i], e.balls[i] = series.c[i][:min(e.order, e.degree[i])+1], e.balls[i][:0]
		for k := range min(e.order, len(e.c[i])) {
			mid, radius := e.c[i][k].Ball()
			e.balls[i] = append(e.balls[i], ball{mid, radius})
		}
	}
	h := e.suggestedLength(min(limit, e.previous))
	if math.IsInf(e.previous, 1) { // variables that start at 0 have yet to show their size
		e.noteSizes(h)
		h = e.suggestedLength(limit)
	}
	return h
}

// suggestedLength assumes that each term of the series is a share of the one before. It looks at
// two terms, since either may vanish by symmetry.
func (e *explicit) suggestedLength(h float64) float64 {
	const termRatio = 8
	for i, c := range e.balls {
		if e.degree[i] < e.order {
			continue
		}
		allowed := e.tolerance.allowed[i]
		for k := e.order - 1; k >= e.order-2; k-- {
			allowed *= termRatio
			if size := math.Abs(c[k].mid); size > 0 {
				h = min(h, math.Pow(allowed/size, 1/float64(k)))
			}
		}
	}
	return h
}

func (e *explicit) noteSizes(h float64) {
	for i, c := range e.balls {
		e.tolerance.note(i, increment(c, h, h).Mig())
	}
	e.tolerance.fit(e.Now)
}

// trySmooth tries a step over which the true system is the nominal one. It returns the ratio of the
// remainder to the room for it, so at most 1 for success.
func (e *explicit) trySmooth(h float64) (excess float64, isSmooth bool) {
	e.guessBox(h)
	e.bounds.relax(e.trial)
	drift := e.bounds.deviate(e.bounds.lines, nil, e.drift)
	if !(drift < math.Inf(1)) {
		return math.Inf(1), true // a pole, which only a shorter step avoids
	}
	if drift > 0 {
		return drift, false
	}
	for j, l := range e.bounds.lines {
		if l.radius == 0 && l != e.lines[j] { // as when the step starts right on a kink
			return 0, false
		}
	}
	return e.remainderExcess(h), true
}

// tryNominal tries a step of the nominal system.
func (e *explicit) tryNominal(h float64) (excess float64) {
	e.guessBox(h)
	e.bounds.nominal(e.trial, e.lines, false)
	return e.remainderExcess(h)
}

// guessBox sets the trial box to the range of the polynomial, with twice the room for a remainder.
// If the remainder on that box fits the room, the polynomial plus the remainder lies strictly
// inside. Then no solution can be the first to leave the box (Corliss and Rihm, "Validating an a
// priori enclosure using high-order Taylor series", 1996).
func (e *explicit) guessBox(h float64) {
	const parts = 4 // of the step, over each of which the polynomial is nearly straight
	for i, c := range e.balls {
		move := interval.Point(0)
		for part := range parts {
			move = move.Hull(increment(c, h*float64(part)/parts, min(h, h*float64(part+1)/parts)))
		}
		e.trial[i] = e.Now[i].Add(move)
		if !e.IsConstant(i) {
			e.trial[i] = e.trial[i].Add(interval.Around(0, 2*e.room(i)))
		}
	}
}

// remainderExcess bounds the last coefficient on the ranges that the bounder holds.
func (e *explicit) remainderExcess(h float64) (excess float64) {
	e.bounds.expand(e.lines, e.order)
	e.cost += int64(e.order*(e.products*e.order*2+len(e.degree)*15) + 100*len(e.degree))
	power := interval.Point(h).PowInt(e.order).Hi
	for i := range e.N {
		if e.degree[i] < e.order {
			continue
		}
		size := e.bounds.c[i][e.order].magnitude() * power * taylor.Inflate
		if !(size < math.MaxFloat64) {
			return math.Inf(1)
		}
		excess = max(excess, size/e.room(i))
	}
	return excess
}

// room is what the remainder may come to. Its bound is pessimistic, and mostly a
// known offset, so it gets more than the tolerance.
func (e *explicit) room(i int) float64 {
	const generosity = 8
	return generosity * e.tolerance.allowed[i]
}

// finish completes a step whose remainder has been bounded, and whose solutions stay in the box.
func (e *explicit) finish(h float64, around []interval.Interval) {
	e.H = h
	copy(e.around, around)
	for i := range e.N {
		if e.degree[i] >= e.order {
			last := e.bounds.c[i][e.order]
			e.balls[i] = append(e.balls[i], last)
			e.c[i][e.order].SetInterval(interval.Around(last.mid, last.radius))
		}
	}
}

func (e *explicit) box(a, b float64, box []interval.Interval) {
	for i, x := range e.start {
		box[i] = x.Add(increment(e.balls[i], a, b)).Intersect(e.around[i])
	}
}

func (e *explicit) eval(t *taylor.Model, x []taylor.Model) {
	for i, c := range e.c {
		e.horner.evaluate(&x[i], c, t)
	}
}

func (e *explicit) advance(t float64) {
	for i, c := range e.c {
		m, power := &e.X[i], 1.0
		m.Clear()
		for k := 1; k < len(c); k++ {
			power *= t // which has now been rounded k times
			m.AddScaled(&c[k], power, power*taylor.Unit*float64(k)+taylor.Floor)
		}
		m.Seal() // the small terms first, so that the large one is rounded only once
		m.AddScaled(&c[0], 1, 0)
		m.Seal()
	}
}

func (e *explicit) advanceEach(t *taylor.Model) {
	e.eval(t, e.X)
	e.cost += int64(e.N * e.order * (t.Pairs() + 4*len(t.C)))
}
