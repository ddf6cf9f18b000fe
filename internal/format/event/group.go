package event

import (
	"slices"
	"strconv"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/partition"
)

// A group is a set of rules that becomes one automaton. No rule writes what a rule of
// another group reads or writes, so their order at one instant does not matter.
type group struct {
	*compiler
	name  string
	rules []*rule
	held  []*signal

	ticks    []tick
	surfaces []*surface
	index    map[*surface]int
	watchers [][]*rule       // by surface
	readers  map[*expr][]int // by variable: the surfaces
	tracked  []*expr         // variables whose value a mode may fix, since decisions rest on it
	written  []*expr         // variables
	slots    map[slot]*expr  // variables that pending executions need
	modes    []draft.Mode    // as found
	states   []state         // by mode
	found    map[string]int  // modes by the key of their state
	variants map[string]int  // how many modes differ in known values alone
	gaps     map[string]int  // modes by their reason
}

// A tick is a moment at which signals change.
type tick struct {
	moment
	rules []*rule
	held  []*signal
}

// fewSurfaces is the most surfaces for which all rules share one automaton. That is easier
// to read than a network, but each surface may double its modes.
const fewSurfaces = 3

func (c *compiler) groups() []*group {
	// Rules that follow the time share an automaton, in which their moments are in order.
	timed := len(c.rules)
	sets := partition.New(timed + 1)
	writers, users := map[*expr]int{}, map[*surface]int{}
	for _, s := range c.held {
		writers[s.variable] = timed
	}
	for i, r := range c.rules {
		if len(r.signals) > 0 || len(r.surfaces) == 0 || len(c.surfaceList) <= fewSurfaces {
			sets.Join(i, timed)
		}
		for _, v := range r.writes {
			claim(sets, writers, v, i)
		}
		for _, s := range r.surfaces {
			claim(sets, users, s, i)
		}
	}
	for i, r := range c.rules {
		for _, v := range r.reads {
			if writer, isWritten := writers[v]; isWritten {
				sets.Join(i, writer)
			}
		}
	}
	all := []*group{{compiler: c, name: "events", held: c.held}}
	bySet := map[int]*group{sets.Find(timed): all[0]}
	for i, r := range c.rules {
		g := bySet[sets.Find(i)]
		if g == nil {
			g = &group{compiler: c, name: "events" + strconv.Itoa(len(all)+1)}
			bySet[sets.Find(i)] = g
			all = append(all, g)
		}
		g.rules = append(g.rules, r)
	}
	if len(all) > 1 && all[0].rules == nil && c.held == nil {
		return all[1:]
	}
	return all
}

// claim joins a rule with the first that claimed the same thing.
func claim[K comparable](sets partition.Partition, claims map[K]int, thing K, rule int) {
	if first, taken := claims[thing]; taken {
		sets.Join(rule, first)
	} else {
		claims[thing] = rule
	}
}

// prepare indexes the rules of g.
func (g *group) prepare() {
	g.index = map[*surface]int{}
	g.readers = map[*expr][]int{}
	g.slots = map[slot]*expr{}
	g.found = map[string]int{}
	g.variants = map[string]int{}
	g.gaps = map[string]int{}
	for _, s := range g.held {
		g.written = append(g.written, s.variable)
	}
	for _, r := range g.rules {
		g.written = append(g.written, r.writes...)
		g.tracked = append(g.tracked, r.decides...)
		for _, s := range r.surfaces {
			i := g.addSurface(s)
			g.watchers[i] = append(g.watchers[i], r)
		}
	}
	g.written = symbolic.Distinct(g.written)
	g.tracked = slices.DeleteFunc(symbolic.Distinct(g.tracked), moves)
	g.listTicks()
}

func (g *group) addSurface(s *surface) int {
	i, known := g.index[s]
	if !known {
		i = len(g.surfaces)
		g.index[s] = i
		g.surfaces = append(g.surfaces, s)
		g.watchers = append(g.watchers, nil)
		for _, v := range s.reads {
			g.readers[v] = append(g.readers[v], i)
		}
	}
	return i
}

func (g *group) listTicks() {
	var all []tick
	for _, r := range g.rules {
		for _, s := range r.signals {
			for _, c := range s.changes {
				all = append(all, tick{moment: c.moment, rules: []*rule{r}})
			}
			g.spend(len(s.changes))
		}
	}
	for _, s := range g.held {
		for _, c := range s.changes {
			all = append(all, tick{moment: c.moment, held: []*signal{s}})
		}
	}
	slices.SortStableFunc(all, func(a, b tick) int { return a.compare(b.moment) })
	for _, t := range all {
		if len(g.ticks) == 0 || g.ticks[len(g.ticks)-1].compare(t.moment) != 0 {
			g.ticks = append(g.ticks, tick{moment: t.moment})
		}
		last := &g.ticks[len(g.ticks)-1]
		last.rules = append(last.rules, t.rules...)
		last.held = append(last.held, t.held...)
	}
}
