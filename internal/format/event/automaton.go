package event

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

const (
	// mostVariants is the most modes that differ only in values that they fix. Fixed values
	// make decisions exact, but a counter would give new ones for ever.
	mostVariants = 12

	// mostPending is the most executions of one event that wait for a time that depends on
	// the run. Each needs variables of its own, and a run that has more ends in a gap.
	mostPending = 4

	// jumpWork is what a jump counts for in [maxWork].
	jumpWork = 50
)

// automaton finds the modes of g, from its starts on.
func (g *group) automaton() draft.Automaton {
	if len(g.rules) > 0 {
		g.at = g.rules[0].Place
	}
	g.prepare()
	starts := g.enterAll(g.begin())
	for mode := 0; mode < len(g.modes); mode++ {
		if g.modes[mode].Gap == "" {
			g.leave(mode)
		}
	}
	a := draft.Automaton{Name: g.name, Modes: g.modes}
	for _, start := range starts {
		formulas := start.guard
		for _, v := range g.written {
			g.out.Started[v] = true
			value := start.values[v]
			if value == nil { // a slot that is not in use yet
				value = g.p.Zero
			}
			formulas = append(formulas, g.p.Compare(symbolic.Eq, v, value))
		}
		a.Starts = append(a.Starts, draft.Start{Mode: start.mode, Formula: g.p.And(formulas...)})
	}
	return a
}

func (g *group) leave(mode int) {
	s := g.states[mode]
	crossings := g.crossings(s)
	for _, x := range crossings {
		g.modes[mode].Invariant = append(g.modes[mode].Invariant, x.bound)
	}
	for _, e := range g.exits(s, crossings) {
		for _, c := range g.enterAll(e.outcomes) {
			g.spend(jumpWork)
			jump := draft.Jump{Guard: g.p.And(c.guard...), Target: c.mode, Note: c.note()}
			for _, v := range symbolic.Distinct(c.assigned) {
				if c.values[v] != v && c.gap == "" {
					jump.Reset = append(jump.Reset, g.p.Compare(symbolic.Eq, g.p.Primed(v.Symbol), c.values[v]))
				}
			}
			g.modes[mode].Jumps = append(g.modes[mode].Jumps, jump)
		}
	}
}

func (c *cascade) note() string {
	const mostNamed = 8
	var names []string
	for _, r := range c.involved {
		if !slices.Contains(c.executed[:min(len(c.executed), mostNamed)], r) && len(c.executed) < mostNamed {
			names = append(names, r.Name+" triggers or is dropped")
		}
	}
	for _, r := range c.executed {
		names = append(names, r.Name)
	}
	if len(names) > mostNamed {
		names = append(names[:mostNamed], "and more")
	}
	return strings.Join(names, ", ")
}

// An arrival is a settled cascade, with the mode in which it leaves the run.
type arrival struct {
	*cascade
	mode int
}

// enterAll finds the modes of some cascades, and keeps one of those that have the same effect.
func (g *group) enterAll(cascades []*cascade) (arrivals []arrival) {
	seen := map[string]bool{}
	for _, c := range cascades {
		key := c.key(0)
		if !seen[key] {
			seen[key] = true
			arrivals = append(arrivals, arrival{c, c.enter()})
		}
	}
	return arrivals
}

// enter returns the mode for the end of c, and makes c save what that mode does not fix.
func (c *cascade) enter() int {
	slices.SortStableFunc(c.pending, func(a, b execution) int { return a.index - b.index })
	outline := state{ticks: c.state.ticks, regions: c.regions}
	for _, x := range c.pending {
		outline.pending = append(outline.pending, execution{rule: x.rule})
	}
	kind := string(outline.appendKey(nil))
	rest, saves := c.rest(true)
	if _, exists := c.found[string(rest.appendKey(nil))]; !exists && c.variants[kind] >= mostVariants {
		rest, saves = c.rest(false)
	}
	if c.gap != "" {
		return c.gapMode(c.gap)
	}
	for _, save := range saves {
		c.set(save.Variable, save.Value)
	}
	key := string(rest.appendKey(nil))
	if _, exists := c.found[key]; !exists {
		c.variants[kind]++
		c.found[key] = c.addMode(draft.Mode{Name: strconv.Itoa(len(c.modes) - len(c.gaps) + 1)}, rest)
	}
	return c.found[key]
}

func (g *group) addMode(mode draft.Mode, s state) int {
	g.modes = append(g.modes, mode)
	g.states = append(g.states, s)
	return len(g.modes) - 1
}

func (g *group) gapMode(reason string) int {
	if _, exists := g.gaps[reason]; !exists {
		g.gaps[reason] = g.addMode(draft.Mode{Name: "gap", Gap: reason}, state{})
	}
	return g.gaps[reason]
}

// A slot names a variable that a pending execution needs.
type slot struct {
	rule       *rule
	rank       int // among the executions of its rule
	assignment int // or dueSlot
}

const dueSlot = -1

// rest returns the state after c, in which pending executions refer to constants or to
// slots, with what must be put into those. If fix is false, it fixes no value at all.
func (c *cascade) rest(fix bool) (rest state, saves []Assignment) {
	rest = state{ticks: c.state.ticks, regions: c.regions, known: make([]*expr, len(c.tracked))}
	for i, v := range c.tracked {
		if value := c.values[v]; fix && value != nil && c.p.Expand(value).Op == symbolic.Number {
			rest.known[i] = c.p.Expand(value)
		}
	}
	ranks, timers := map[*rule]int{}, map[*expr]*expr{}
	for _, x := range c.pending {
		saved := len(saves)
		save := func(assignment int, value *expr) *expr {
			saves = append(saves, Assignment{Variable: c.slot(slot{x.rule, ranks[x.rule], assignment}), Value: value})
			return saves[len(saves)-1].Variable
		}
		if !fix || x.due.Op != symbolic.Number {
			if timers[x.due] == nil {
				timers[x.due] = save(dueSlot, x.due)
			}
			x.due = timers[x.due]
		}
		x.values = slices.Clone(x.values)
		for i, value := range x.values {
			if value.Reads&symbolic.Changing != 0 || !fix && value != x.Assignments[i].Value {
				x.values[i] = save(i, value)
			}
		}
		if len(saves) > saved || x.due.Op != symbolic.Number {
			ranks[x.rule]++
		}
		if ranks[x.rule] > mostPending && x.due.Op != symbolic.Number {
			c.gap = fmt.Sprintf("more than %d executions of %s wait for their delay at once", mostPending, x.Name)
		}
		rest.pending = append(rest.pending, x)
	}
	return rest, saves
}

func (g *group) slot(s slot) *expr {
	if g.slots[s] == nil {
		name := s.rule.Name + "_due"
		if s.assignment != dueSlot {
			name = s.rule.Name + "_" + s.rule.Assignments[s.assignment].Variable.Symbol.Name
		}
		g.slots[s] = g.newVariable(name, "")
		g.written = append(g.written, g.slots[s])
	}
	return g.slots[s]
}

func appendInts(key []byte, numbers ...int) []byte {
	key = binary.AppendVarint(key, int64(len(numbers)))
	for _, n := range numbers {
		key = binary.AppendVarint(key, int64(n))
	}
	return key
}

func ids(list ...*expr) []int {
	numbers := make([]int, len(list))
	for i, e := range list {
		if e != nil {
			numbers[i] = e.ID()
		}
	}
	return numbers
}

func appendExecutions(key []byte, list []execution) []byte {
	key = appendInts(key, len(list))
	for _, x := range list {
		key = appendInts(key, slices.Concat([]int{x.index}, ids(x.due), ids(x.values...))...)
	}
	return key
}

func (s state) appendKey(key []byte) []byte {
	key = appendInts(key, s.ticks)
	key = appendInts(key, s.regions...)
	key = appendInts(key, ids(s.known...)...)
	return appendExecutions(key, s.pending)
}

// key is the same for two cascades of one instant if they have the same past and future.
func (c *cascade) key(tag int) string {
	key := appendExecutions(c.appendKey(appendInts(nil, tag)), c.ready)
	key = appendInts(key, slices.Compact(slices.Sorted(slices.Values(ids(c.guard...))))...)
	assigned := symbolic.Distinct(c.assigned)
	slices.SortFunc(assigned, func(a, b *expr) int { return a.ID() - b.ID() })
	for _, v := range assigned {
		key = appendInts(key, ids(v, c.values[v])...)
	}
	c.spend(len(assigned) + len(c.ready))
	return string(key) + c.gap
}
