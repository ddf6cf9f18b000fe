package event

import (
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A state is what a mode stands for.
type state struct {
	ticks   int         // how many have passed
	regions []int       // by surface
	known   []*expr     // by tracked variable: its value, or nil
	pending []execution // those that wait for their delay
}

// An execution is an event that has triggered.
type execution struct {
	*rule
	due    *expr   // the time, if it is pending
	values []*expr // by assignment, if they are taken on triggering
}

// A cascade is one way in which an instant may unfold. Its expressions are in terms of the
// state before the instant.
type cascade struct {
	*group
	state
	ready    []execution
	values   map[*expr]*expr // of the variables that are known, or have been set
	assigned []*expr
	guard    []*expr
	involved []*rule // that triggered, were dropped or were executed
	executed []*rule
	gap      string
}

func (c *cascade) fork(condition *expr) *cascade {
	c.spend(1 + len(c.values) + len(c.ready) + len(c.pending) + len(c.regions) + len(c.involved))
	d := *c
	d.regions = slices.Clone(c.regions)
	d.pending = slices.Clone(c.pending)
	d.ready = slices.Clone(c.ready)
	d.values = maps.Clone(c.values)
	d.assigned = slices.Clone(c.assigned)
	d.involved = slices.Clone(c.involved)
	d.executed = slices.Clone(c.executed)
	d.guard = append(slices.Clone(c.guard), symbolic.Conjuncts(condition)...)
	return &d
}

// choose follows each of the conditions that may hold, which between them cover all cases.
// The last to be followed changes c itself.
func (c *cascade) choose(conditions []*expr, follow func(c *cascade, choice int) []*cascade) (all []*cascade) {
	var open []int
	for i, condition := range conditions {
		if c.p.Expand(condition) != c.p.False && !slices.Contains(c.guard, c.p.Not(condition)) {
			open = append(open, i)
		}
	}
	for _, i := range open {
		condition := conditions[i]
		if c.p.Expand(condition) == c.p.True {
			condition = c.p.True
		}
		d := c
		if i != open[len(open)-1] {
			d = c.fork(condition)
		} else {
			c.guard = append(c.guard, symbolic.Conjuncts(condition)...)
		}
		all = append(all, follow(d, i)...)
	}
	return all
}

// each applies a step that may fork to all the cascades.
func each(cascades []*cascade, step func(*cascade) []*cascade) (next []*cascade) {
	for _, c := range cascades {
		next = append(next, step(c)...)
	}
	return next
}

func (c *cascade) alone() []*cascade { return []*cascade{c} }

// now returns the present value of e.
func (c *cascade) now(e *expr) *expr {
	c.spend(1)
	return c.p.Substitute(e, c.values)
}

func (c *cascade) set(variable, value *expr) {
	c.values[variable] = value
	c.assigned = append(c.assigned, variable)
}

func (c *cascade) holds(f *expr) bool {
	present := moment{time: new(big.Rat)}
	if c.state.ticks > 0 {
		present = c.group.ticks[c.state.ticks-1].moment
	}
	done := map[*expr]bool{}
	var holds func(*expr) bool
	holds = func(f *expr) bool {
		if value, seen := done[f]; seen {
			return value
		}
		c.spend(1)
		switch l := c.leaves[f]; {
		case l.signal != nil:
			done[f] = l.signal.at(present).Sign() != 0
		case l.surface != nil:
			done[f] = l.holdsIn(c.regions[c.index[l.surface]])
		case f.Op == symbolic.Not:
			done[f] = !holds(f.Args[0])
		case f.Op == symbolic.Or || f.Op == symbolic.False:
			done[f] = slices.ContainsFunc(f.Args, holds)
		default:
			done[f] = !slices.ContainsFunc(f.Args, func(a *expr) bool { return !holds(a) })
		}
		return done[f]
	}
	return holds(f)
}

// change makes a change that sets the variables and may alter the triggers of the rules. It
// then finds the regions anew, and lets each rule react.
func (c *cascade) change(rules []*rule, variables []*expr, apply func()) []*cascade {
	var surfaces []int
	for _, v := range variables {
		surfaces = append(surfaces, c.readers[v]...)
	}
	surfaces = symbolic.Distinct(surfaces)
	rules = slices.Clone(rules)
	sides := make([]*expr, len(surfaces))
	for k, i := range surfaces {
		rules = append(rules, c.watchers[i]...)
		sides[k] = c.side(i)
	}
	rules = symbolic.Distinct(rules)
	slices.SortFunc(rules, func(a, b *rule) int { return a.index - b.index })
	before := make([]bool, len(rules))
	for k, r := range rules {
		before[k] = c.holds(r.condition)
	}
	apply()
	all := c.alone()
	for k, i := range surfaces {
		if c.side(i) != sides[k] {
			all = each(all, func(c *cascade) []*cascade { return c.locate(i) })
		}
	}
	for k, r := range rules {
		all = each(all, func(c *cascade) []*cascade { return c.react(r, before[k]) })
	}
	return all
}

// side returns the present value of a surface, less its first threshold.
func (c *cascade) side(i int) *expr {
	s := c.surfaces[i]
	return c.p.Expand(c.now(c.p.Sub(s.left, s.thresholds[0].right)))
}

// locate finds the region of a surface from its value.
func (c *cascade) locate(i int) []*cascade {
	s := c.surfaces[i]
	if c.p.Enclose(c.side(i)).IsEmpty() {
		c.gap = fmt.Sprintf("the trigger of %s has no value", c.watchers[i][0].Name)
		return c.alone()
	}
	conditions := make([]*expr, len(s.regions))
	for k, r := range s.regions {
		conditions[k] = c.now(s.within(c.p, r))
	}
	return c.choose(conditions, func(c *cascade, k int) []*cascade {
		c.regions[i] = k
		return c.alone()
	})
}

func (c *cascade) react(r *rule, before bool) []*cascade {
	switch holds := c.holds(r.condition); {
	case holds == before:
	case r.flag != nil && holds:
		c.set(r.flag, c.p.One)
	case r.flag != nil:
		c.set(r.flag, c.p.Zero)
	case holds:
		return c.trigger(r)
	case !r.Persistent:
		count := len(c.ready) + len(c.pending)
		c.spend(count)
		isOwn := func(x execution) bool { return x.rule == r }
		c.ready = slices.DeleteFunc(c.ready, isOwn)
		c.pending = slices.DeleteFunc(c.pending, isOwn)
		if len(c.ready)+len(c.pending) < count {
			c.involved = append(c.involved, r)
		}
	}
	return c.alone()
}

func (c *cascade) trigger(r *rule) []*cascade {
	c.involved = append(c.involved, r)
	x := execution{rule: r}
	if r.EarlyValues {
		x.values = c.rightSides(r)
	}
	delay := c.p.Zero
	if r.Delay != nil {
		delay = c.now(r.Delay)
	}
	waits := c.p.Compare(symbolic.Gt, delay, c.p.Zero)
	return c.choose([]*expr{c.p.Not(waits), waits}, func(c *cascade, waits int) []*cascade {
		if waits == 0 {
			c.ready = append(c.ready, x)
			return c.alone()
		}
		x.due = c.p.Add(c.now(c.Clock.Expr), delay)
		if due := c.p.Expand(x.due); due.Op == symbolic.Number {
			x.due = due
		}
		if x.due.Op != symbolic.Number || x.due.Value.Cmp(c.Horizon) <= 0 {
			c.pending = append(c.pending, x)
		}
		return c.alone()
	})
}

func (c *cascade) rightSides(r *rule) []*expr {
	values := make([]*expr, len(r.Assignments))
	for i, a := range r.Assignments {
		values[i] = c.now(a.Value)
	}
	return values
}

// execute makes the assignments of an event, all at once.
func (c *cascade) execute(x execution) []*cascade {
	c.involved = append(c.involved, x.rule)
	c.executed = append(c.executed, x.rule)
	values := slices.Clone(x.values)
	if !x.EarlyValues {
		values = c.rightSides(x.rule)
	}
	for i, a := range x.Assignments {
		values[i] = c.p.Mul(values[i], c.now(a.Factor))
	}
	densities := c.densitiesChangedBy(x.writes)
	sizes := make([]*expr, len(densities))
	for i, d := range densities {
		sizes[i] = c.now(d.Size)
	}
	return c.change(nil, x.writes, func() {
		for i, a := range x.Assignments {
			c.set(a.Variable, values[i])
		}
		for i, d := range densities {
			c.set(d.Variable, c.p.Div(c.p.Mul(c.now(d.Variable), sizes[i]), c.now(d.Size)))
		}
	})
}
