package ode

import (
	"math"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// implicit steps by bounding the error of an approximation, so that accuracy alone limits the length
// of a step, and not the fastest rate.
//
// Let y(t) be the approximation at a run's own parameters and noise symbols, f the nominal rates,
// and d(t) what the true rates add to those at kinks and by inputs. The error e = x − y obeys
//
//	e′ = f(x) − f(y) + d − r = J·e + d − r,
//
// where r = y′ − f(y) is the defect and J is a mean of the Jacobian between y and x. So guess a tube
// around y, enclose J and d on it, bound r, and solve for a bound on e. If that lies strictly within
// the tube, no solution can be the first to leave it, and the bound holds.
//
// The bound is found for z = To·e, in a [comparison.Basis]. There a large defect in a fast direction
// is damped at once, and does not reach the slow ones. At the end of the step, each entry of z
// becomes a noise symbol, which later approximations carry along with its sign.
type implicit struct {
	*motion
	fluxes   *fluxes
	previous float64 // the length to try first
	lines    []line  // of the nominal system

	*workspace
	workspaces [taylor.MaxParams + 1]*workspace

	frame  frame
	tube   tube
	defect defect
	errors [causes]errorBound
	horner horner
}

// A workspace holds what has the size of the models.
type workspace struct {
	approximator *approximator
	y            taylor.Block // the coefficients of the powers of u, variable after variable
	samples      taylor.Block // sampleRows for each variable
	local        taylor.Block // one variable's coefficients on the pieces
	series       *expander
	ends         []taylor.Model

	residuals, projected matrix.Dense // a row of coefficients for each variable
}

// The error is bounded in two parts, by its cause.
const (
	// byLength is the part that falls steeply with the length of the step.
	byLength = iota

	// inevitable is what shorter steps would add as well: rounding, the terms that the models drop,
	// inputs, and kinks that the set lies across.
	inevitable

	causes
)

func newImplicit(m *motion) *implicit {
	s := &implicit{motion: m, fluxes: m.fluxes(), lines: make([]line, len(m.ops))}
	s.tube = newTube(m.System)
	s.defect = newDefect(m.System)
	for cause := range s.errors {
		s.errors[cause] = newErrorBound(m.System)
	}
	return s
}

// olderSymbols is how many more noise symbols each variable of a wide set gets. Beside an implicit step
// they are cheap, and they delay the wrapping that would else call for a split.
const olderSymbols = 3

// inputSymbols keeps apart what the inputs have done in the steps of about one turn of the flow.
const inputSymbols = 64

// begin takes over from the other method.
func (s *implicit) begin(length float64) {
	s.previous = length
	clear(s.tube.needed)
	space := s.X[0].Space
	// Each step's new error has symbols of its own. Merged with the old ones at once, its fast part
	// could no longer die away.
	symbols := 2*s.N + 1 + s.extraSymbols(space)
	if space.Params > 0 {
		symbols += olderSymbols * s.N
	}
	if s.Inputs != nil {
		symbols += inputSymbols
	}
	s.adopt(s.X, symbols)
	if like, w := &s.X[0], s.workspaces[space.Params]; w == nil || !w.ends[0].Fits(like) {
		s.workspaces[space.Params] = &workspace{
			approximator: newApproximator(s.System, like), series: newExpander(s.System, like, 0),
			y: space.NewBlock(s.N*stages, symbols), samples: space.NewBlock(s.N*sampleRows, symbols),
			local: space.NewBlock(pieces*stages, symbols), ends: space.New(s.N+1, symbols),
			residuals: matrix.New(s.N, len(like.C)), projected: matrix.New(s.N, len(like.C)),
		}
	}
	s.workspace = s.workspaces[space.Params]
}

const (
	// mostImplicitAttempts is enough to shorten a step by many orders.
	mostImplicitAttempts = 24

	// A failed attempt is costly, so the length aims well short of the most that would pass, and
	// hardly grows right after a failure.
	implicitCaution    = 0.8
	mostImplicitGrowth = 4
	growthAfterFailure = 1.1
	mostImplicitCut    = 0.2

	// cutAfterDivergence is for a step that was far too long to judge by how much.
	cutAfterDivergence = 0.3

	// cutAfterFeedback is for a step over which the bound on the error would grow too much.
	cutAfterFeedback = 0.6
)

func (s *implicit) next(limit float64) bool {
	if !s.chooseLines() {
		return false
	}
	h, growth := min(limit, s.previous), float64(mostImplicitGrowth)
	for range mostImplicitAttempts {
		factor, ok := s.attempt(h)
		if ok {
			s.previous = h * min(factor, growth)
			s.finish()
			return true
		}
		h *= factor
		growth = growthAfterFailure
	}
	return false
}

// attempt tries a step, and returns the factor on its length for the next attempt or step.
func (s *implicit) attempt(h float64) (factor float64, ok bool) {
	s.H = h
	if !(h > taylor.Floor) || !s.approximate() {
		return cutAfterDivergence, false
	}
	s.guessTube()
	for try := range mostTubes {
		if factor, ok := s.linearize(); !ok {
			return factor, false
		}
		if try == 0 {
			s.measureDefect()
		}
		if !s.boundErrors() {
			return cutAfterFeedback, false
		}
		excess := s.excess()
		factor = max(implicitCaution*math.Pow(excess, -1.0/stages), mostImplicitCut)
		if !(excess <= 1) {
			if math.IsNaN(factor) {
				factor = mostImplicitCut
			}
			return factor, false
		}
		if s.fitsTube() {
			return factor, true
		}
	}
	return cutAfterFeedback, false
}

// approximate finds y, its ranges and the basis.
func (s *implicit) approximate() bool {
	a := s.approximator
	defer func() { s.cost, a.cost = s.cost+a.cost, 0 }()
	if !a.solveCentre(s.X, s.lines, s.H, s.tolerance.units) {
		return false
	}
	a.jacobian(&s.frame.jacobian, stages/2)
	s.frame.choose(s.fluxes)
	a.solveRest(s.X)
	a.write(s.y, s.X)
	return s.cutIntoPieces()
}

const (
	// finerThanExplicit scales the accuracy that is relative to the width. The explicit method's
	// remainder is mostly a known offset, but all of this error is blur.
	finerThanExplicit = 0.1

	// besideInevitable is how much the length of a step may add to what it must lose anyway.
	besideInevitable = 0.5

	// finestImplicit is near the rounding in the approximation.
	finestImplicit = 5e-14

	// Within a step the error may be this much larger than at its end, where it lasts.
	passingError = 50
)

func (s *implicit) allowed(i int) float64 {
	absolute := max(s.tolerance.Absolute, s.tolerance.Implicit, finestImplicit)
	return s.tolerance.with(i, absolute, finerThanExplicit*s.tolerance.Relative)
}

// excess returns the largest ratio of an error that a shorter step would avoid to the room for it.
func (s *implicit) excess() (worst float64) {
	avoidable, anyway := &s.errors[byLength], &s.errors[inevitable]
	for i := range s.N {
		room := s.allowed(i) + besideInevitable*anyway.atEnd[i]
		worst = max(worst, avoidable.atEnd[i]/room)
		for span := range spans {
			// The blur of the start may lie in a fast direction, which y passes over.
			passing := passingError * (room + anyway.within[span][i] + s.X[i].Blur())
			worst = max(worst, avoidable.within[span][i]/passing)
		}
	}
	return worst
}

func (s *implicit) finish() {
	if !s.tube.isExact && s.Exists {
		s.Exists = s.hasSolution(s.Rates.NewFrame(), s.tube.hull(), s.tube.roughest)
	}
}

// spansOf returns the spans that the times from a to b touch, and those times in units of spans.
func (s *implicit) spansOf(a, b float64) (first, last int, position interval.Interval) {
	position = interval.Interval{Lo: a, Hi: b}.Div(interval.Point(s.H / spans))
	position = position.Intersect(interval.Interval{Lo: 0, Hi: spans})
	if position.IsEmpty() {
		position = interval.Interval{Lo: 0, Hi: spans}
	}
	return min(int(position.Lo), spans-1), min(int(position.Hi), spans-1), position
}

// errorWithin bounds the error of variable i on some spans.
func (s *implicit) errorWithin(i, first, last int) (bound float64) {
	for span := first; span <= last; span++ {
		bound = max(bound, s.tube.errors[span][i])
	}
	return bound
}

func (s *implicit) box(a, b float64, box []interval.Interval) {
	first, last, position := s.spansOf(a, b)
	for i := range box[:s.N] {
		box[i] = interval.Empty()
	}
	for q := first / spansPerPiece; q <= last/spansPerPiece; q++ {
		w := position.Scale(2.0 / spansPerPiece).Sub(interval.Point(float64(2*q + 1)))
		w = w.Intersect(interval.Interval{Lo: -1, Hi: 1})
		from, to := max(first, q*spansPerPiece), min(last, (q+1)*spansPerPiece-1)
		for i := range s.N {
			c := s.tube.pieces[q].y[i][:]
			around := interval.Around(c[0].mid, interval.AddUp(c[0].radius, s.errorWithin(i, from, to)))
			box[i] = box[i].Hull(around.Add(increment(c, w.Lo, w.Hi)))
		}
	}
	// A state is also its start plus the time times a mean of its rate. That is exact for
	// constants and clocks, and keeps a variable that has a direction on one side of its start.
	times := interval.Interval{Lo: a, Hi: b}
	for i, x := range s.start {
		box[i] = box[i].Intersect(x.Add(s.tube.pieces[last/spansPerPiece].ratesSoFar[i].Mul(times)))
	}
}

// evalApproximation sets x to y at the time t. A constant keeps its model, and has no error.
func (s *implicit) evalApproximation(t *taylor.Model, x []taylor.Model) {
	u := &s.ends[s.N]
	if !u.Fits(t) {
		u = t.Blank()
	}
	u.Clear()
	u.AddScaled(t, 2/s.H, 2/s.H*taylor.Unit)
	u.AddConstant(-1, 0)
	u.Seal()
	for i := range s.N {
		c := s.y.Models[i*stages:][:min(s.degree[i]+1, stages)]
		if s.degree[i] == 0 {
			c = s.X[i : i+1]
		}
		s.horner.evaluate(&x[i], c, u)
	}
}

func (s *implicit) eval(t *taylor.Model, x []taylor.Model) {
	s.evalApproximation(t, x)
	times := t.Range()
	first, last, _ := s.spansOf(times.Lo, times.Hi)
	for i := range s.N {
		if s.degree[i] > 0 {
			x[i].AddConstant(0, s.errorWithin(i, first, last))
			x[i].Seal()
		}
	}
}

func (s *implicit) advance(t float64) {
	time := s.X[0].Blank()
	time.SetInterval(interval.Point(t))
	s.advanceTo(time, interval.Point(t))
}

func (s *implicit) advanceEach(t *taylor.Model) {
	s.advanceTo(t, t.Range())
	s.cost += int64(s.N * stages * t.Pairs())
}

// advanceTo writes x = y + From·z + leak, with a new noise symbol for each entry of z.
func (s *implicit) advanceTo(t *taylor.Model, times interval.Interval) {
	ends, z := s.ends[:s.N], s.boundAt(times)
	s.evalApproximation(t, ends)
	s.rewrap(ends, s.N+1)
	for i := range s.X {
		if s.degree[i] == 0 {
			continue
		}
		m := &s.X[i]
		fresh := m.Noise()[len(m.Noise())-1-s.N:][:s.N]
		for k, x := range s.frame.From.Row(i) {
			fresh[k] = x * z[k]
		}
		m.Err += s.tube.leak[i] + taylor.Unit*matrix.Magnitude(fresh)
		m.Seal()
	}
	s.cost += int64(s.N * stages * (40 + 3*len(t.C)))
}

// boundAt bounds |z| at those times.
func (s *implicit) boundAt(times interval.Interval) []float64 {
	first, last, _ := s.spansOf(times.Lo, times.Hi)
	z := s.tube.scratch
	clear(z)
	for cause := range s.errors {
		e := &s.errors[cause]
		for k := range z {
			bound := e.z[k]
			for span := first; span <= last && times.Lo < s.H; span++ {
				bound = max(bound, e.peaks[span][k])
			}
			z[k] = interval.AddUp(z[k], bound)
		}
	}
	return z
}
