package observe

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// An Arrival is when a run is first seen in the goal.
type Arrival struct {
	Reached bool
	Step    int
	Time    float64
}

const (
	// looksPerStretch finds a peak to about one part in ten thousand, as a stretch spans a radian or two.
	looksPerStretch = 48

	// halvings narrows the time of a crossing down to rounding.
	halvings = 40

	// sameValue is the relative difference at which two sides count as equal. A flow that ends on a guard has that
	// much rounding in it.
	sameValue = 1e-9
)

// Arrivals says for each run when it reaches the goal, after at least that many jumps. It looks at finitely many
// moments and at the crossings between them, so it may miss a run that only grazes the goal. The result is nil
// for a model that has no goal.
func Arrivals(model *drh.Model, samples []bmc.Sample, fewestJumps int) ([]Arrival, error) {
	if !slices.ContainsFunc(model.Goals, func(g drh.Goal) bool { return g.Formula.Op() != smt.OpFalse }) {
		return nil, nil
	}
	w := &watch{model: model, side: map[*smt.Term]int{}}
	var sides []*smt.Term
	for _, g := range model.Goals {
		terms.Walk(func(t *smt.Term) {
			if _, known := w.side[t]; !known && IsComparison(t) {
				w.side[t] = len(sides)
				sides = append(sides, t.Args()...)
			}
		}, g.Formula)
	}
	var err error
	w.Observer, err = New(model, sides)
	if err != nil {
		return nil, err
	}
	arrivals := make([]Arrival, len(samples))
	for i, sample := range samples {
		elapsed := 0.0
		for k, step := range sample.Steps {
			if t, found := w.first(step); k >= fewestJumps && found {
				arrivals[i] = Arrival{true, k, elapsed + t}
				break
			}
			elapsed += step.Duration
		}
	}
	return arrivals, nil
}

// IsComparison says whether a term compares two numbers.
func IsComparison(t *smt.Term) bool {
	switch t.Op() {
	case smt.OpEq, smt.OpLe, smt.OpLt, smt.OpGe, smt.OpGt:
		return t.Args()[0].Sort() != smt.Bool
	default:
		return false
	}
}

// A watch observes the two sides of each comparison in the goals.
type watch struct {
	*Observer
	model *drh.Model
	side  map[*smt.Term]int // the index of a comparison's left side; the right one follows
}

// A look is the sides of all comparisons at one time.
type look struct {
	time  float64
	sides []float64
}

// first returns the first time in a step at which a goal holds.
func (w *watch) first(step bmc.Step) (t float64, found bool) {
	var formulas []*smt.Term
	for _, g := range w.model.Goals {
		if allows(g, step.Modes) {
			formulas = append(formulas, g.Formula)
		}
	}
	shortest, _ := w.model.Time.Bounds()
	if formulas == nil || step.Duration < shortest {
		return 0, false
	}
	goal := smt.Or(formulas...)
	lookAt := func(t float64, state []float64) look { return look{t, slices.Clone(w.values(step, t, state))} }
	if start := lookAt(0, step.Start); shortest <= 0 && w.mayHold(goal, start, start) {
		return 0, true
	}
	w.follow(step, func(s solver.Stretch) bool {
		at := func(t float64) look { return lookAt(t, s.At(t)) }
		from := max(s.From, shortest)
		before := at(from)
		for k := 1; k <= looksPerStretch && !found && from <= s.To; k++ {
			after := at(from + (s.To-from)*float64(k)/looksPerStretch)
			t, found = w.narrow(goal, at, before, after, halvings)
			before = after
		}
		return !found
	})
	if end := lookAt(step.Duration, step.End); !found && w.mayHold(goal, end, end) {
		return step.Duration, true
	}
	return t, found
}

func allows(g drh.Goal, modes []int) bool {
	for c, m := range g.Modes {
		if modes[c] != m {
			return false
		}
	}
	return true
}

// narrow halves the time between two looks as long as the goal may hold in it.
func (w *watch) narrow(goal *smt.Term, at func(float64) look, a, b look, halvings int) (t float64, found bool) {
	if !w.mayHold(goal, a, b) {
		return 0, false
	}
	if halvings == 0 {
		return b.time, true
	}
	middle := at(a.time/2 + b.time/2)
	t, found = w.narrow(goal, at, a, middle, halvings-1)
	if found {
		return t, true
	}
	return w.narrow(goal, at, middle, b, halvings-1)
}

// mayHold says whether a formula can hold between two looks, if each comparison moves one way from one to the other.
func (w *watch) mayHold(f *smt.Term, a, b look) bool {
	return w.outcomes(f, a, b, map[*smt.Term]outcomes{}).mayHold
}

type outcomes struct{ mayHold, mayFail bool }

func (w *watch) outcomes(f *smt.Term, a, b look, known map[*smt.Term]outcomes) outcomes {
	if IsComparison(f) {
		return compare(f.Op(), a.sign(w.side[f]), b.sign(w.side[f]))
	}
	if result, ok := known[f]; ok {
		return result
	}
	parts := make([]outcomes, len(f.Args()))
	for i, arg := range f.Args() {
		parts[i] = w.outcomes(arg, a, b, known)
	}
	known[f] = connect(f.Op(), parts)
	return known[f]
}

func connect(op smt.Op, parts []outcomes) outcomes {
	switch op {
	case smt.OpNot:
		return outcomes{parts[0].mayFail, parts[0].mayHold}
	case smt.OpEq:
		return connect(smt.OpIte, []outcomes{parts[0], parts[1], connect(smt.OpNot, parts[1:])})
	case smt.OpIte:
		condition, yes, no := parts[0], parts[1], parts[2]
		return outcomes{
			mayHold: condition.mayHold && yes.mayHold || condition.mayFail && no.mayHold,
			mayFail: condition.mayHold && yes.mayFail || condition.mayFail && no.mayFail,
		}
	case smt.OpAnd, smt.OpTrue:
		all := outcomes{mayHold: true}
		for _, part := range parts {
			all = outcomes{all.mayHold && part.mayHold, all.mayFail || part.mayFail}
		}
		return all
	default:
		some := outcomes{mayFail: true}
		for _, part := range parts {
			some = outcomes{some.mayHold || part.mayHold, some.mayFail && part.mayFail}
		}
		return some
	}
}

// sign is that of the left side minus the right one, or NaN.
func (l look) sign(side int) float64 {
	left, right := l.sides[side], l.sides[side+1]
	switch {
	case math.IsNaN(left - right):
		return math.NaN()
	case math.Abs(left-right) <= sameValue*min(math.Abs(left), math.Abs(right)):
		return 0
	}
	return math.Copysign(1, left-right)
}

// compare takes the signs at two looks. An undefined comparison neither holds nor fails.
func compare(op smt.Op, a, b float64) outcomes {
	below, above := a < 0 || b < 0, a > 0 || b > 0
	equal := a == 0 || b == 0 || below && above
	switch op {
	case smt.OpEq:
		return outcomes{equal, below || above}
	case smt.OpLe:
		return outcomes{below || equal, above}
	case smt.OpLt:
		return outcomes{below, above || equal}
	case smt.OpGe:
		return outcomes{above || equal, below}
	default:
		return outcomes{above, below || equal}
	}
}
