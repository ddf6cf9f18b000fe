package forced

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// A wall says that low is at most high.
type wall struct{ low, high *smt.Term }

// wallsOf returns the walls that a comparison amounts to, or nil for any other formula.
func wallsOf(f *smt.Term) []wall {
	args := f.Args()
	if len(args) != 2 || args[0].Sort() == smt.Bool {
		return nil
	}
	below, above := wall{args[0], args[1]}, wall{args[1], args[0]}
	return map[smt.Op][]wall{
		smt.OpLe: {below}, smt.OpLt: {below}, smt.OpGe: {above}, smt.OpGt: {above}, smt.OpEq: {below, above},
	}[f.Op()]
}

// walls are those of one invariant.
type walls struct {
	list      []wall
	variables []*smt.Term
	evaluator *solver.Evaluator // of the two sides of each; nil until it is needed
}

// newWalls returns nil unless the invariant is a conjunction of inequalities.
func (r *Runner) newWalls(invariant *smt.Term) *walls {
	w := &walls{variables: r.variables}
	for _, f := range terms.Conjuncts(invariant) {
		if len(wallsOf(f)) != 1 {
			return nil
		}
		w.list = append(w.list, wallsOf(f)...)
	}
	return w
}

func (w *walls) compile() bool {
	if w.evaluator == nil {
		var sides []*smt.Term
		for _, wall := range w.list {
			sides = append(sides, wall.low, wall.high)
		}
		w.evaluator, _ = solver.NewEvaluator(w.variables, sides) // the error is the nil
	}
	return w.evaluator != nil
}

// excesses returns low − high for each wall.
func (w *walls) excesses(state []float64) []float64 {
	sides, excesses := w.evaluator.At(state), make([]float64, len(w.list))
	for k := range excesses {
		excesses[k] = sides[2*k] - sides[2*k+1]
	}
	return excesses
}

// rounding is how far a state may be beyond a wall, relative to the wall's sides or to 1, and still count as on it.
const rounding = 1e-9

func (w *walls) admit(state []float64) bool {
	if !w.compile() {
		return false
	}
	sides := w.evaluator.At(state)
	for k := range w.list {
		low, high := sides[2*k], sides[2*k+1]
		if !(low-high <= rounding*max(math.Abs(low), math.Abs(high), 1)) {
			return false
		}
	}
	return true
}

// snap puts a variable exactly on a wall that it has met and that stands still, so that ties stay ties.
func (w *walls) snap(state []float64, met []bool, moves map[*smt.Term]bool) {
	for k, wall := range w.list {
		for side, pair := range [][2]*smt.Term{{wall.low, wall.high}, {wall.high, wall.low}} {
			if met[k] && moves[pair[0]] && !slices.ContainsFunc(terms.Variables(pair[1]), func(v *smt.Term) bool { return moves[v] }) {
				state[slices.Index(w.variables, pair[0])] = w.evaluator.At(state)[2*k+1-side]
			}
		}
	}
}

// A watch looks for the first wall that a flow passes.
type watch struct {
	sets    []*walls
	allowed [][]float64 // the excess that each may have: 0, or what rounding has left at the start
	beyond  []float64   // a state just past the first crossing, or nil
}

func (w *watch) begin(start []float64) bool {
	for _, set := range w.sets {
		if !set.admit(start) {
			return false
		}
		allowed := set.excesses(start)
		for k := range allowed {
			allowed[k] = max(allowed[k], 0)
		}
		w.allowed = append(w.allowed, allowed)
	}
	return true
}

func (w *watch) isBeyond(state []float64) bool {
	for i, set := range w.sets {
		for k, excess := range set.excesses(state) {
			if !(excess <= w.allowed[i][k]) {
				return true
			}
		}
	}
	return false
}

// mayCross reports whether some state in the box between two is beyond a wall.
func (w *watch) mayCross(from, to []float64) bool {
	box := make([][2]float64, len(from))
	for v := range box {
		box[v] = [2]float64{min(from[v], to[v]), max(from[v], to[v])}
	}
	for i, set := range w.sets {
		sides := set.evaluator.Over(box)
		for k := range set.list {
			if sides[2*k][1]-sides[2*k+1][0] > w.allowed[i][k] {
				return true
			}
		}
	}
	return false
}

const (
	// piecesPerStretch makes each piece of a polynomial of low degree nearly monotone.
	piecesPerStretch = 8

	// mostHalvings is how often a piece is halved in search of a crossing that its ends do not show.
	mostHalvings = 8
)

// firstCrossing returns the last time in a stretch before a wall is passed, and whether one is.
func (w *watch) firstCrossing(s solver.Stretch) (time float64, crossed bool) {
	at := func(t float64) []float64 { return slices.Clone(s.At(t)) }
	var search func(a, b float64, from, to []float64, halvings int) bool
	search = func(a, b float64, from, to []float64, halvings int) bool {
		if halvings < mostHalvings && w.mayCross(from, to) {
			middle := a + (b-a)/2
			between := at(middle)
			return search(a, middle, from, between, halvings+1) || search(middle, b, between, to, halvings+1)
		}
		if !w.isBeyond(to) {
			return false
		}
		time = w.bisect(s, a, b)
		return true
	}
	a := s.From
	for piece := 1; piece <= piecesPerStretch; piece++ {
		b := s.To - (s.To-s.From)*float64(piecesPerStretch-piece)/piecesPerStretch
		if search(a, b, at(a), at(b), 0) {
			return time, true
		}
		a = b
	}
	return s.To, false
}

func (w *watch) bisect(s solver.Stretch, before, after float64) float64 {
	const digits = 53 // of a float64
	for range digits {
		middle := before + (after-before)/2
		if w.isBeyond(s.At(middle)) {
			after = middle
		} else {
			before = middle
		}
	}
	w.beyond = slices.Clone(s.At(after))
	return before
}

// met says, for each set, which walls a state passes within a short time.
func (w *watch) met(state, rates []float64, within float64) (met [][]bool) {
	later := slices.Clone(state)
	for v := range later {
		later[v] += within * rates[v]
	}
	for i, set := range w.sets {
		now, soon, beyond := set.excesses(state), set.excesses(later), []float64(nil)
		if w.beyond != nil {
			beyond = set.excesses(w.beyond)
		}
		met = append(met, make([]bool, len(set.list)))
		for k := range set.list {
			met[i][k] = soon[k] > max(now[k], 0) || beyond != nil && beyond[k] > w.allowed[i][k]
		}
	}
	return met
}
