package event

import (
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A cascade is cut short, into a gap, once it has repeated executions this often, or has
// forked on the state this often between them. It may well go on for ever.
const (
	mostRepeats = 2000
	mostForks   = 12
)

// settle executes events until none is ready, in every order that could matter.
func (c *cascade) settle() (settled []*cascade) {
	seen := map[string]bool{}
	for queue := c.alone(); len(queue) > 0; queue = queue[1:] {
		c := queue[0]
		repeats := len(c.executed) - len(c.rules)
		if repeats > mostRepeats || repeats > 0 && len(c.guard) > mostForks+len(c.regions) {
			c.gap = "the events at one instant, such as " + c.executed[len(c.executed)-1].Name + ", may never end"
		}
		if len(c.ready) == 0 || c.gap != "" {
			settled = append(settled, c)
			continue
		}
		next := c.step()
		if len(next) > 1 || len(queue) > 1 {
			next = slices.DeleteFunc(next, func(c *cascade) bool {
				// The count keeps a cascade that runs in a circle from vanishing.
				key := c.key(len(c.executed))
				repeated := seen[key]
				seen[key] = true
				return repeated
			})
		}
		queue = append(queue, next...)
	}
	return settled
}

// step executes all the events whose turn does not matter or else, in a fork for each, one that may come next.
func (c *cascade) step() []*cascade {
	free, rest := c.independent()
	if len(free) > 0 {
		c.ready = rest
		for _, x := range free {
			c.execute(x) // it moves no surface, so it does not fork
		}
		return c.alone()
	}
	priorities := make([]*expr, len(c.ready))
	for i, x := range c.ready {
		if x.Priority != nil {
			priorities[i] = c.now(x.Priority)
		}
	}
	c.spend(len(c.ready) * len(c.ready))
	mayLead := make([]*expr, len(c.ready))
	for i, own := range priorities {
		var leads []*expr
		for _, other := range priorities {
			if own != nil && other != nil {
				leads = append(leads, c.settled(c.p.Compare(symbolic.Ge, own, other)))
			}
		}
		mayLead[i] = c.p.And(leads...)
	}
	return c.choose(mayLead, func(c *cascade, i int) []*cascade {
		x := c.ready[i]
		c.ready = slices.Delete(c.ready, i, i+1)
		return c.execute(x)
	})
}

// settled returns true or false if the constants decide f, and else f as it is written.
func (c *compiler) settled(f *expr) *expr {
	if decided := c.p.Expand(f); len(decided.Args) == 0 {
		return decided
	}
	return f
}

// independent splits off the ready executions that commute with all that may yet happen at
// this instant: they move no trigger, cannot be dropped, and share no variable that
// either side writes.
func (c *cascade) independent() (free, rest []execution) {
	reads, writes := map[*expr]int{}, map[*expr]int{}
	count := func(read, written []*expr, by int) {
		c.spend(1 + len(read) + len(written))
		for _, v := range read {
			reads[v] += by
		}
		for _, v := range written {
			writes[v] += by
		}
	}
	stirred := c.mayBeStirred()
	for r := range stirred {
		count(r.reads, r.writes, 1)
	}
	for _, x := range c.ready {
		count(x.late, x.writes, 1)
	}
	for _, x := range c.ready {
		count(x.late, x.writes, -1)
		isUsed := func(v *expr) bool { return reads[v] > 0 || writes[v] > 0 || c.readers[v] != nil }
		isWritten := func(v *expr) bool { return writes[v] > 0 }
		if stirred[x.rule] || slices.ContainsFunc(x.writes, isUsed) || slices.ContainsFunc(x.late, isWritten) {
			rest = append(rest, x)
		} else {
			free = append(free, x)
		}
		count(x.late, x.writes, 1)
	}
	return free, rest
}

// mayBeStirred returns the rules whose trigger the ready executions may change, directly or through others.
func (c *cascade) mayBeStirred() map[*rule]bool {
	stirred, seen := map[*rule]bool{}, map[*expr]bool{}
	var queue []*expr
	for _, x := range c.ready {
		queue = append(queue, x.writes...)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if seen[queue[0]] {
			continue
		}
		seen[queue[0]] = true
		for _, i := range c.readers[queue[0]] {
			for _, r := range c.watchers[i] {
				stirred[r] = true
				queue = append(queue, r.writes...)
			}
		}
	}
	return stirred
}
