package plan

import (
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

// maxBranches bounds the search at one location. Beyond it, clause learning does better.
const maxBranches = 20_000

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
		if depth == 0 {
			return open
		}
		result := statusOf(f.Op == expr.And)
		for _, a := range f.Args {
			if s := c.status(a, depth-1); s == statusOf(f.Op == expr.Or) {
				return s
			} else if s == open {
				result = open
			}
		}
		return result
	}
	if v, bound, flipped, ok := f.AsBound(); ok && c.values[c.number[v]] != nil {
		sign := compare(c.values[c.number[v]], c.orZero(bound))
		if flipped {
			sign = -sign
		}
		return statusOf(f.Op.Holds(sign))
	}
	return open
}

func (c *cubeSearch) orZero(constant *expr.Node) *expr.Node {
	if constant == nil {
		return c.g.Zero
	}
	return constant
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
		c.assign(v, c.orZero(value))
	case isBound && f.Op == expr.Ne:
		*agenda = append(*agenda, f)
	default:
		c.leaves = append(c.leaves, f)
	}
	return true
}

func (c *cubeSearch) assign(v, value *expr.Node) {
	c.values[c.number[v]], c.trail = value, append(c.trail, c.number[v])
}

// search finds the cubes that satisfy f and the agenda.
func (c *cubeSearch) search(f *expr.Node, agenda []*expr.Node) {
	trail, leaves := len(c.trail), len(c.leaves)
	defer func() {
		for _, slot := range c.trail[trail:] {
			c.values[slot] = nil
		}
		c.trail, c.leaves = c.trail[:trail], c.leaves[:leaves]
	}()
	if c.budget--; c.budget < 0 && c.err == nil {
		c.err = ErrTooManyCases
	}
	if agenda = slices.Clone(agenda); c.err != nil || !c.assume(f, &agenda) {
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

// propagate settles each disjunction that has one case left. It then takes the one
// with the fewest off the agenda, and returns its cases.
func (c *cubeSearch) propagate(agenda *[]*expr.Node) (fewest []*expr.Node, ok bool) {
	for changed, at := true, 0; ; {
		if !changed {
			if fewest != nil {
				*agenda = slices.Delete(*agenda, at, at+1)
			}
			return fewest, true
		}
		items := *agenda
		changed, fewest, *agenda = false, nil, nil
		for _, f := range items {
			cases, satisfied := c.cases(f)
			switch {
			case satisfied:
			case len(cases) == 0:
				return nil, false
			case f.Op != expr.Or:
				*agenda = append(*agenda, f)
			case len(cases) == 1:
				if changed = true; !c.assume(cases[0], agenda) {
					return nil, false
				}
			default:
				if fewest == nil || len(cases) < len(fewest) && !slices.ContainsFunc(cases, isWeak) || slices.ContainsFunc(fewest, isWeak) && !slices.ContainsFunc(cases, isWeak) {
					fewest, at = cases, len(*agenda)
				}
				*agenda = append(*agenda, f)
			}
		}
	}
}

// isWeak reports whether a case fixes no value, so that other disjunctions should
// be split first: they may well settle this one.
func isWeak(f *expr.Node) bool { return f.Op != expr.And && f.Op != expr.Eq }

func (c *cubeSearch) cases(f *expr.Node) (cases []*expr.Node, satisfied bool) {
	options := []*expr.Node{f}
	if f.Op == expr.Or {
		options = f.Args
	}
	if !c.w.Spend(int64(80*len(options))) && c.err == nil {
		c.err = ErrStopped
	}
	for _, option := range options {
		switch c.status(option, 3) {
		case holds:
			return nil, true
		case open:
			cases = append(cases, option)
		}
	}
	return cases, false
}
