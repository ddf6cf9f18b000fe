package event

import (
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A crossing is one thing that ends a flow: a deadline, a timer that runs out, or a surface
// that leaves its region.
type crossing struct {
	bound, guard *expr // before it, and at it
	after        bool  // it takes effect just after its instant
	rules        []*rule

	due             *expr // the time, or the variable that holds it; nil for a surface
	isTick          bool
	surface, region int
}

// crossings lists what may end a flow in a state: first those that take effect at their instant.
func (g *group) crossings(s state) (list []crossing) {
	if deadline, exists := g.deadline(s); exists {
		list = append(list, deadline)
	}
	timers := map[*expr]int{}
	for i, x := range s.pending {
		// With a fixed delay, the executions of one event keep their order.
		isQueued := i > 0 && s.pending[i-1].rule == x.rule && x.Delay.Reads&symbolic.Changing == 0
		if _, listed := timers[x.due]; !listed && !isQueued && x.due.Op != symbolic.Number {
			timers[x.due] = len(list)
			list = append(list, g.timer(x.due))
		}
		if k, listed := timers[x.due]; listed {
			list[k].rules = append(list[k].rules, x.rule)
		}
	}
	for i, f := range g.surfaces {
		r := f.regions[s.regions[i]]
		leave := func(step int, threshold, direction *expr, within symbolic.Op, edge int) {
			if threshold != nil && direction != g.p.False {
				list = append(list, crossing{
					bound: g.p.Compare(within, f.left, threshold),
					guard: g.p.And(g.p.Compare(within.Mirrored(), f.left, threshold), direction),
					after: edge%2 == 1, rules: g.watchers[i], surface: i, region: s.regions[i] + step,
				})
			}
		}
		leave(1, f.upper(r), f.rising, symbolic.Le, r.last)
		leave(-1, f.lower(r), f.falling, symbolic.Ge, r.first)
	}
	atInstant := slices.DeleteFunc(slices.Clone(list), func(x crossing) bool { return x.after })
	return append(atInstant, slices.DeleteFunc(list, func(x crossing) bool { return !x.after })...)
}

func (g *group) timer(due *expr) crossing {
	return crossing{
		bound: g.p.Compare(symbolic.Le, g.Clock.Expr, due),
		guard: g.p.Compare(symbolic.Ge, g.Clock.Expr, due),
		due:   due,
	}
}

// deadline returns the first of the next tick and the executions whose time is known.
func (g *group) deadline(s state) (deadline crossing, exists bool) {
	var moments []moment
	if s.ticks < len(g.ticks) {
		moments = append(moments, g.ticks[s.ticks].moment)
	}
	for _, x := range s.pending {
		if x.due.Op == symbolic.Number {
			moments = append(moments, moment{time: x.due.Value})
		}
	}
	if moments == nil {
		return crossing{}, false
	}
	first := slices.MinFunc(moments, moment.compare)
	deadline = g.timer(g.p.Rat(first.time))
	deadline.after = first.after
	deadline.isTick = s.ticks < len(g.ticks) && g.ticks[s.ticks].compare(first) == 0
	if deadline.isTick {
		deadline.rules = slices.Clone(g.ticks[s.ticks].rules)
	}
	for _, x := range s.pending {
		if x.due == deadline.due {
			deadline.rules = append(deadline.rules, x.rule)
		}
	}
	return deadline, true
}

// cross returns the ways in which an instant may end that begins with some crossings at once.
func (g *group) cross(s state, crossings []crossing) []*cascade {
	c := (&cascade{group: g, state: s, values: map[*expr]*expr{}}).fork(g.p.True)
	for i, v := range g.tracked {
		if s.known[i] != nil {
			c.values[v] = s.known[i]
		}
	}
	var rules []*rule
	isTick := false
	for _, x := range crossings {
		c.guard = append(c.guard, symbolic.Conjuncts(x.guard)...)
		rules = append(rules, x.rules...)
		isTick = isTick || x.isTick
		if x.due != nil && x.due.Op == symbolic.Number {
			c.values[g.Clock.Expr] = x.due
		}
	}
	all := c.advance(isTick, rules, func() {
		for _, x := range crossings {
			if x.due == nil {
				c.regions[x.surface] = x.region
			} else {
				c.release(x.due)
			}
		}
	})
	return each(each(all, (*cascade).settle), (*cascade).passQuietTick)
}

// advance is like [cascade.change], and may pass the next tick as part of the change.
func (c *cascade) advance(isTick bool, rules []*rule, apply func()) []*cascade {
	if !isTick {
		return c.change(rules, nil, apply)
	}
	t := c.group.ticks[c.state.ticks]
	var variables []*expr
	for _, s := range t.held {
		variables = append(variables, s.variable)
	}
	return c.change(slices.Concat(rules, t.rules), variables, func() {
		c.state.ticks++
		for _, s := range t.held {
			c.set(s.variable, c.p.Rat(s.at(t.moment)))
		}
		apply()
	})
}

// release makes the executions ready that are due at that time.
func (c *cascade) release(due *expr) {
	var waiting []execution
	for _, x := range c.pending {
		if x.due == due {
			x.due = nil
			c.ready = append(c.ready, x)
		} else {
			waiting = append(waiting, x)
		}
	}
	c.pending = waiting
}

// passQuietTick passes a tick just after the present instant if no event reacts to it, as
// at the end of "time == 2". That saves a jump.
func (c *cascade) passQuietTick() []*cascade {
	if c.gap != "" || c.state.ticks == len(c.group.ticks) {
		return c.alone()
	}
	if c.values[c.Clock.Expr] != c.p.Rat(c.group.ticks[c.state.ticks].time) {
		return c.alone()
	}
	passed := c.fork(c.p.True).advance(true, nil, func() {})
	if len(passed) == 1 && len(passed[0].involved) == len(c.involved) {
		return passed
	}
	return c.alone()
}

// begin returns the ways in which time 0 may end.
func (g *group) begin() []*cascade {
	c := &cascade{group: g, state: state{regions: make([]int, len(g.surfaces))}, values: map[*expr]*expr{}}
	c.values[g.Clock.Expr] = g.p.Rat(new(big.Rat))
	for _, r := range g.rules {
		for _, v := range slices.Concat(r.reads, r.writes) {
			c.values[v] = g.Start(v)
		}
		if r.flag != nil {
			c.values[r.flag] = g.p.Zero
		}
	}
	for _, s := range g.held {
		c.values[s.variable] = g.p.Rat(s.first)
	}
	all := c.alone()
	for i := range g.surfaces {
		all = each(all, func(c *cascade) []*cascade { return c.locate(i) })
	}
	for _, r := range g.rules {
		all = each(all, func(c *cascade) []*cascade { return c.react(r, r.InitiallyTrue) })
	}
	return each(each(all, (*cascade).settle), (*cascade).passQuietTick)
}

// An exit is a set of crossings at one instant, with what follows.
type exit struct {
	members  []int
	outcomes []*cascade
}

// exits returns each crossing alone, and each set of them whose effect at one instant may
// differ from that of one after the other. Larger sets come first.
func (g *group) exits(s state, crossings []crossing) []exit {
	var all []exit
	for i, x := range crossings {
		all = append(all, exit{[]int{i}, g.cross(s, []crossing{x})})
	}
	conflicts := g.conflicts(crossings, all)
	seen := map[string]bool{}
	for k := 0; k < len(all); k++ {
		for _, i := range all[k].members {
			for _, j := range conflicts[i] {
				members := slices.Compact(slices.Sorted(slices.Values(append([]int{j}, all[k].members...))))
				key := string(appendInts(nil, members...))
				if seen[key] || len(members) == len(all[k].members) {
					continue
				}
				seen[key] = true
				if joint, possible := together(crossings, members); possible {
					all = append(all, exit{members, g.cross(s, joint)})
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b exit) int { return len(b.members) - len(a.members) })
	return all
}

// together returns some crossings, unless two of them lead one surface both ways.
func together(crossings []crossing, members []int) (joint []crossing, possible bool) {
	crossed := map[int]bool{}
	for _, i := range members {
		x := crossings[i]
		if x.due == nil {
			if crossed[x.surface] {
				return nil, false
			}
			crossed[x.surface] = true
		}
		joint = append(joint, x)
	}
	return joint, true
}

// conflicts lists, for each crossing, those that it may not commute with: they concern the
// same event, or an event of one writes what an event of the other reads or writes.
func (g *group) conflicts(crossings []crossing, alone []exit) [][]int {
	conflicts := make([][]int, len(crossings))
	if len(crossings) < 2 {
		return conflicts
	}
	uses, writes := make([][]*expr, len(crossings)), make([][]*expr, len(crossings))
	for i := range crossings {
		var involved []*rule
		for _, c := range alone[i].outcomes {
			involved = append(involved, c.involved...)
		}
		for _, r := range symbolic.Distinct(involved) {
			uses[i] = append(append(uses[i], r.reads...), r.writes...)
			writes[i] = append(writes[i], r.writes...)
		}
	}
	for i, a := range crossings {
		for j, b := range crossings[:i] {
			g.spend(1 + len(uses[i]) + len(uses[j]))
			share := overlap(events(a.rules), events(b.rules)) || overlap(writes[i], uses[j]) || overlap(writes[j], uses[i])
			if share && a.after == b.after {
				conflicts[i] = append(conflicts[i], j)
				conflicts[j] = append(conflicts[j], i)
			}
		}
	}
	return conflicts
}

// events leaves out the flags, which have no memory of the order of changes.
func events(rules []*rule) []*rule {
	return slices.DeleteFunc(slices.Clone(rules), func(r *rule) bool { return r.flag != nil })
}

func overlap[T comparable](a, b []T) bool {
	inA := make(map[T]bool, len(a))
	for _, item := range a {
		inA[item] = true
	}
	return slices.ContainsFunc(b, func(item T) bool { return inA[item] })
}
