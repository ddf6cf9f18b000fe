package plan

import (
	"cmp"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A cubeSearch lists conjunctions of leaves whose union covers a stage. It splits on
// disjunctions, and prunes by the variables that equal a constant.
type cubeSearch struct {
	*Shape
	w      *work.Worker
	values []*expr.Node // by slot
	trail  []int
	leaves []*expr.Node
	found  func() // reads values and leaves
	budget int
	err    error
}

const (
	// maxBranches bounds the search at one location. Beyond it, clause learning does better.
	maxBranches = 20_000

	// An encoder puts the test of a mode within this many connectives of its case.
	lookahead = 3

	// optionCost is the work of finding the status of one case.
	optionCost = 80
)

func newCubeSearch(w *work.Worker, from *Location, found func()) *cubeSearch {
	values := make([]*expr.Node, len(from.shape.slots))
	copy(values, from.values)
	return &cubeSearch{Shape: from.shape, w: w, values: values, found: found, budget: maxBranches}
}

type status int8

const (
	fails status = iota - 1
	open
	holds
)

func statusOf(truth bool) status {
	if truth {
		return holds
	}
	return fails
}

// status looks no deeper than that many levels, since formulas may share parts.
func (c *cubeSearch) status(f *expr.Node, depth int) status {
	switch f.Op {
	case expr.True, expr.False:
		return statusOf(f.Op == expr.True)
	case expr.NotBool:
		return -c.status(f.Args[0], depth)
	case expr.Bool:
		if value := c.values[c.number[f]]; value != nil {
			return statusOf(value.Op == expr.True)
		}
	case expr.And, expr.Or:
		return c.junctionStatus(f, depth)
	}
	v, bound, flipped, ok := f.AsBound()
	if !ok || c.values[c.number[v]] == nil {
		return open
	}
	sign := compare(c.values[c.number[v]], cmp.Or(bound, c.g.Zero))
	if flipped {
		sign = -sign
	}
	return statusOf(f.Op.Holds(sign))
}

func (c *cubeSearch) junctionStatus(f *expr.Node, depth int) status {
	if depth == 0 {
		return open
	}
	decisive := statusOf(f.Op == expr.Or)
	result := -decisive
	for _, a := range f.Args {
		switch c.status(a, depth-1) {
		case decisive:
			return decisive
		case open:
			result = open
		}
	}
	return result
}

func compare(a, b *expr.Node) int {
	switch {
	case a == b:
		return 0
	case a.Range.Hi < b.Range.Lo:
		return -1
	case a.Range.Lo > b.Range.Hi:
		return 1
	}
	return a.Rat.Cmp(b.Rat)
}

// assume makes f true. What it cannot settle yet goes on the agenda.
func (c *cubeSearch) assume(f *expr.Node, agenda *[]*expr.Node) bool {
	if s := c.status(f, 0); s != open {
		return s == holds
	}
	v, value, _, isBound := f.AsBound()
	switch {
	case f.Op == expr.And:
		return !slices.ContainsFunc(f.Args, func(a *expr.Node) bool { return !c.assume(a, agenda) })
	case f.Op == expr.Or:
		*agenda = append(*agenda, f)
	case f.Op == expr.Bool:
		c.assign(f, c.g.True)
	case f.Op == expr.NotBool:
		c.assign(f.Args[0], c.g.False)
	case isBound && f.Op == expr.Eq:
		c.assign(v, cmp.Or(value, c.g.Zero))
	case isBound && f.Op == expr.Ne:
		*agenda = append(*agenda, f)
	default:
		c.leaves = append(c.leaves, f)
	}
	return true
}

func (c *cubeSearch) assign(v, value *expr.Node) {
	c.values[c.number[v]] = value
	c.trail = append(c.trail, c.number[v])
}

// search finds the cubes that satisfy f and the agenda.
func (c *cubeSearch) search(f *expr.Node, agenda []*expr.Node) {
	defer c.undo(len(c.trail), len(c.leaves))
	c.budget--
	if c.budget < 0 {
		c.err = cmp.Or(c.err, ErrTooManyCases)
	}
	agenda = slices.Clone(agenda)
	if c.err != nil || !c.assume(f, &agenda) {
		return
	}
	cases, ok := c.propagate(&agenda)
	if ok && cases == nil {
		c.leaves = append(c.leaves, agenda...) // only disequalities are left
		c.found()
	}
	for _, option := range cases {
		c.search(option, agenda)
	}
}

func (c *cubeSearch) undo(trail, leaves int) {
	for _, slot := range c.trail[trail:] {
		c.values[slot] = nil
	}
	c.trail = c.trail[:trail]
	c.leaves = c.leaves[:leaves]
}

// propagate settles each disjunction that has one case left. It then takes the best
// of the others off the agenda, and returns its cases. It fails on a contradiction.
func (c *cubeSearch) propagate(agenda *[]*expr.Node) (best []*expr.Node, ok bool) {
	place := 0 // of the best in the agenda
	for changed := true; changed; {
		items := *agenda
		*agenda = nil
		best = nil
		changed = false
		for _, f := range items {
			cases, satisfied := c.cases(f)
			switch {
			case satisfied:
			case len(cases) == 0:
				return nil, false
			case f.Op != expr.Or:
				*agenda = append(*agenda, f)
			case len(cases) == 1:
				changed = true
				if !c.assume(cases[0], agenda) {
					return nil, false
				}
			default:
				if best == nil || isBetterSplit(cases, best) {
					best, place = cases, len(*agenda)
				}
				*agenda = append(*agenda, f)
			}
		}
	}
	if best != nil {
		*agenda = slices.Delete(*agenda, place, place+1)
	}
	return best, true
}

// isBetterSplit prefers disjunctions whose cases all fix values, since those may well settle the others.
// Among them it prefers few cases.
func isBetterSplit(cases, than []*expr.Node) bool {
	isWeak := func(f *expr.Node) bool { return f.Op != expr.And && f.Op != expr.Eq }
	return !slices.ContainsFunc(cases, isWeak) && (len(cases) < len(than) || slices.ContainsFunc(than, isWeak))
}

// cases returns the operands of a disjunction that may still hold, unless one already does.
func (c *cubeSearch) cases(f *expr.Node) (cases []*expr.Node, satisfied bool) {
	options := []*expr.Node{f}
	if f.Op == expr.Or {
		options = f.Args
	}
	if !c.w.Spend(int64(optionCost * len(options))) {
		c.err = cmp.Or(c.err, ErrStopped)
	}
	for _, option := range options {
		switch c.status(option, lookahead) {
		case holds:
			return nil, true
		case open:
			cases = append(cases, option)
		}
	}
	return cases, false
}
