package event

import (
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A surface is a function that is smooth along flows, with the thresholds that triggers
// compare it with. Position 2k+1 is on threshold k, and position 2k lies just below it.
type surface struct {
	left       *expr
	thresholds []threshold // rising
	regions    []region    // rising
	reads      []*expr     // variables

	// rising and falling hold wherever a flow may carry the function that way.
	rising, falling *expr
}

type threshold struct {
	value       *big.Rat
	right       *expr
	comparisons []symbolic.Op
}

// A region is a stretch of positions in which no comparison changes.
type region struct{ first, last int }

// A leaf is a part of a trigger: a signal, or a comparison of a surface with a threshold.
type leaf struct {
	signal *signal

	surface *surface
	op      symbolic.Op
	value   *big.Rat
}

// manySteps is the most values of a floor that a trigger may depend on.
const manySteps = 64

// lower returns an equivalent formula whose parts that are no connectives are leaves.
func (c *compiler) lower(f *expr) *expr {
	if c.lowered[f] == nil {
		c.spend(1)
		c.lowered[f] = c.lowerOnce(f)
	}
	return c.lowered[f]
}

func (c *compiler) lowerOnce(f *expr) *expr {
	if settled := c.p.Expand(f); len(settled.Args) == 0 {
		return settled
	}
	if s := c.signal(f); s != nil {
		c.leaves[f] = leaf{signal: s}
		return f
	}
	if !f.IsComparison() {
		args := make([]*expr, len(f.Args))
		for i, a := range f.Args {
			args[i] = c.lower(a)
		}
		return c.p.Apply(f.Op, args...)
	}
	kink := firstKink(f)
	if kink == nil {
		c.leaves[f] = c.compare(f)
		return f
	}
	if s := c.signal(kink); s != nil {
		return c.lower(c.replace(f, kink, c.variableOf(s)))
	}
	choice := c.asIf(kink)
	if choice == nil {
		c.at.Fail("this trigger rounds a value that changes and may have over %d whole values, which is not supported; "+
			"compare the value itself", manySteps)
	}
	if choice.Op != symbolic.If {
		return c.lower(c.replace(f, kink, choice))
	}
	// Each side is lowered alone, since the whole may look like f again.
	yes, no := c.lower(c.replace(f, kink, choice.Args[1])), c.lower(c.replace(f, kink, choice.Args[2]))
	return c.p.Or(c.p.And(c.lower(choice.Args[0]), yes), c.p.And(c.lower(c.p.Not(choice.Args[0])), no))
}

func moves(e *expr) bool { return e.Reads&(symbolic.Clock|symbolic.Flowing) != 0 }

// firstKink returns an outermost part of e that may not be smooth along a flow, or nil.
func firstKink(e *expr) (kink *expr) {
	symbolic.Walk(func(part *expr) bool {
		if kink != nil || !moves(part) {
			return false
		}
		switch part.Op {
		case symbolic.Abs, symbolic.Min, symbolic.Max, symbolic.Floor:
			kink = part
		case symbolic.If:
			if moves(part.Args[0]) {
				kink = part
			}
		}
		return kink == nil
	}, func(*expr) {}, e)
	return kink
}

func (c *compiler) asIf(kink *expr) *expr {
	switch kink.Op {
	case symbolic.If:
		return kink
	case symbolic.Floor:
		return c.floorAsIf(kink, manySteps)
	default:
		return c.p.AsIf(kink)
	}
}

func (c *compiler) replace(e, old, replacement *expr) *expr {
	return c.p.Rewriter(func(part *expr) *expr {
		c.spend(1)
		switch {
		case part == old:
			return replacement
		case !moves(part):
			return part
		}
		return nil
	}, nil)(e)
}

// compare finds the surface and the threshold of a comparison.
func (c *compiler) compare(f *expr) leaf {
	op, left, right := f.Op, f.Args[0], f.Args[1]
	a, b := c.p.Expand(left), c.p.Expand(right)
	if a.Op == symbolic.Number || b.Op != symbolic.Number && c.surfaces[[2]*expr{b, a}] != nil {
		op = op.Mirrored()
		left, right = right, left
		a, b = b, a
	}
	key, value := [2]*expr{a, b}, new(big.Rat)
	if b.Op == symbolic.Number {
		key[1] = nil
		value = b.Value
	}
	s := c.surfaces[key]
	if s == nil {
		s = &surface{left: left, reads: symbolic.Variables(settable, left, right)}
		c.surfaces[key] = s
		c.surfaceList = append(c.surfaceList, s)
	}
	k, found := s.find(value)
	if !found {
		s.thresholds = slices.Insert(s.thresholds, k, threshold{value: value, right: right})
	}
	s.thresholds[k].comparisons = append(s.thresholds[k].comparisons, op)
	return leaf{surface: s, op: op, value: value}
}

func (s *surface) find(value *big.Rat) (int, bool) {
	return slices.BinarySearchFunc(s.thresholds, value, func(t threshold, x *big.Rat) int { return t.value.Cmp(x) })
}

// holdsIn reports whether a comparison holds in a region of its surface.
func (l leaf) holdsIn(region int) bool {
	k, _ := l.surface.find(l.value)
	return l.op.Holds(l.surface.regions[region].first - (2*k + 1))
}

func (c *compiler) finishSurfaces() {
	indices := map[*symbolic.Symbol]int{}
	for i, r := range c.out.Rates {
		indices[r.Variable] = i
	}
	along := c.p.Along(func(v *symbolic.Symbol) *expr {
		rate := &c.out.Rates[indices[v]].Value
		if len((*rate).Args) > 0 { // the flow and the guards share it
			*rate = c.p.Define(v.Name+"_rate", *rate).Expr
		}
		return *rate
	})
	for _, s := range c.surfaceList {
		s.cutRegions()
		gap := c.p.Sub(s.left, s.thresholds[0].right)
		rate, singular := along.Of(gap), c.p.Singular(gap)
		rates := c.p.Enclose(c.p.Expand(rate))
		s.rising, s.falling = c.p.False, c.p.False
		if !(rates.Hi <= 0) {
			s.rising = c.p.Or(c.closure(c.p.Compare(symbolic.Ge, rate, c.p.Zero)), singular)
		}
		if !(rates.Lo >= 0) {
			s.falling = c.p.Or(c.closure(c.p.Compare(symbolic.Le, rate, c.p.Zero)), singular)
		}
	}
}

func (s *surface) cutRegions() {
	s.regions = []region{{0, 0}}
	for position := 1; position <= 2*len(s.thresholds); position++ {
		k := (position - 1) / 2
		sign := position - (2*k + 1)
		differs := func(op symbolic.Op) bool { return op.Holds(sign) != op.Holds(sign-1) }
		if slices.ContainsFunc(s.thresholds[k].comparisons, differs) {
			s.regions = append(s.regions, region{first: position})
		}
		s.regions[len(s.regions)-1].last = position
	}
}

// closure returns a formula that holds wherever f holds on either side of a switch. A run
// that arrives at a threshold had the rate of one side, whichever the switch gives there.
func (c *compiler) closure(f *expr) *expr {
	if settled := c.p.Expand(f); len(settled.Args) == 0 {
		return settled
	}
	var jump *expr
	symbolic.Walk(func(e *expr) bool {
		if jump == nil && (e.Op == symbolic.Floor && moves(e) || e.Op == symbolic.If && moves(e.Args[0])) {
			jump = e
		}
		return jump == nil && moves(e)
	}, func(*expr) {}, f)
	switch {
	case jump == nil:
		return f
	case jump.Op == symbolic.Floor: // from above, it is the floor; from below, one less than the ceiling
		below := c.p.Sub(c.p.Neg(c.p.Apply(symbolic.Floor, c.p.Neg(jump.Args[0]))), c.p.One)
		return c.p.Or(f, c.replace(f, jump, below))
	}
	condition := jump.Args[0]
	return c.p.Or(
		c.p.And(c.closed(condition, true), c.closure(c.replace(f, jump, jump.Args[1]))),
		c.p.And(c.closed(condition, false), c.closure(c.replace(f, jump, jump.Args[2]))))
}

// closed returns f or its negation, with each comparison that moves made to include its boundary.
func (c *compiler) closed(f *expr, positive bool) *expr {
	c.spend(1)
	switch {
	case f.Op == symbolic.Not:
		return c.closed(f.Args[0], !positive)
	case moves(f) && !f.IsComparison():
		args := make([]*expr, len(f.Args))
		for i, a := range f.Args {
			args[i] = c.closed(a, positive)
		}
		if (f.Op == symbolic.And) == positive {
			return c.p.And(args...)
		}
		return c.p.Or(args...)
	case !positive:
		f = c.p.Not(f)
	}
	switch {
	case !moves(f):
		return f
	case f.Op == symbolic.Not: // of an equation
		return c.p.True
	case f.Op == symbolic.Lt:
		return c.p.Compare(symbolic.Le, f.Args[0], f.Args[1])
	case f.Op == symbolic.Gt:
		return c.p.Compare(symbolic.Ge, f.Args[0], f.Args[1])
	}
	return f
}

// within returns the exact condition for a region.
func (s *surface) within(p *symbolic.Pool, r region) *expr {
	if r.first == r.last && r.first%2 == 1 {
		return p.Compare(symbolic.Eq, s.left, s.lower(r))
	}
	var bounds []*expr
	if lo := s.lower(r); lo != nil {
		bounds = append(bounds, p.Compare([]symbolic.Op{symbolic.Gt, symbolic.Ge}[r.first%2], s.left, lo))
	}
	if hi := s.upper(r); hi != nil {
		bounds = append(bounds, p.Compare([]symbolic.Op{symbolic.Lt, symbolic.Le}[r.last%2], s.left, hi))
	}
	return p.And(bounds...)
}

// lower returns the threshold at the bottom of a region, or nil.
func (s *surface) lower(r region) *expr {
	if r.first == 0 {
		return nil
	}
	return s.thresholds[(r.first-1)/2].right
}

// upper returns the threshold at the top of a region, or nil.
func (s *surface) upper(r region) *expr {
	if r.last == 2*len(s.thresholds) {
		return nil
	}
	return s.thresholds[r.last/2].right
}
