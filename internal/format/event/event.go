// Package event turns differential equations with SBML's events into hybrid automata,
// whose jumps are forced by invariants.
//
// It promises that each run of the source up to the horizon is a run of the automata, or
// leads to a mode marked as a gap. The converse holds but for ties that no precision can
// tell apart: a run that touches a threshold, or two thresholds that are reached at once,
// may go either way. It assumes that each trigger has a value along the run.
//
// A trigger is a Boolean function of signals and surfaces. A signal is a function of time
// alone, whose changes are listed exactly. A surface is a smooth function of the state,
// whose thresholds cut its values into regions. A mode is a place in the list of changes,
// a region for each surface, and the executions that are pending. The modes are found by
// running the rules of SBML Level 3 Version 2, section 4.12, on expressions: all that
// happens at one instant becomes one jump, which forks where it depends on the state or
// on an order that SBML leaves open.
package event

import (
	"math/big"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/format/xmltree"
)

type expr = symbolic.Expr

// An Event is an SBML event.
type Event struct {
	Name  string
	Place xmltree.Place

	Trigger         *expr
	Delay, Priority *expr // either may be nil
	Assignments     []Assignment

	InitiallyTrue bool // the trigger's value before time 0
	Persistent    bool
	EarlyValues   bool // the values are taken on triggering, not on execution
}

// An Assignment sets a variable to Value times Factor. The factor is taken on execution.
type Assignment struct{ Variable, Value, Factor *expr }

// A Density is a variable whose product with Size is kept when an event changes Size.
type Density struct{ Variable, Size *expr }

// A System is what [Compile] translates.
type System struct {
	Pool    *symbolic.Pool
	Place   xmltree.Place
	Clock   *symbolic.Symbol
	Horizon *big.Rat

	Rates     []draft.Rate
	Events    []*Event
	Densities []Density

	// Start rewrites an expression as its value at time 0, before any event. The result
	// reads no variable that an event may set at time 0.
	Start func(*expr) *expr
}

// Automata are a system's translation.
type Automata struct {
	List      []draft.Automaton
	Rates     []draft.Rate       // to use in place of the system's
	Variables []*symbolic.Symbol // those that the automata add
	Started   map[*expr]bool     // the variables whose first value the automata give
	Warnings  []string
}

// Compile translates a system. It fails by [xmltree.Place.Fail].
func Compile(system System) Automata {
	c := &compiler{
		System:   system,
		p:        system.Pool,
		out:      Automata{Started: map[*expr]bool{}},
		degrees:  map[*expr]degree{},
		signals:  map[*expr]*signal{},
		surfaces: map[[2]*expr]*surface{},
		leaves:   map[*expr]leaf{},
		lowered:  map[*expr]*expr{},
	}
	c.at = system.Place
	c.out.Rates = c.bridgePoles(c.holdSwitches(system.Rates))
	for _, e := range system.Events {
		c.addRule(e)
	}
	c.finishSurfaces()
	for _, g := range c.groups() {
		c.out.List = append(c.out.List, g.automaton())
	}
	return c.out
}

type compiler struct {
	System
	p   *symbolic.Pool
	out Automata

	rules       []*rule
	signals     map[*expr]*signal     // by their expanded expression
	held        []*signal             // those that have a variable
	surfaces    map[[2]*expr]*surface // by their expanded sides; the second is nil for thresholds that are numbers
	surfaceList []*surface
	leaves      map[*expr]leaf
	lowered     map[*expr]*expr
	degrees     map[*expr]degree
	rescalers   map[*expr][]Density // by a variable that the size reads

	at   xmltree.Place // what is being worked on, for errors
	work int
}

// maxWork bounds the steps of a translation beyond those that grow with the file. The
// number of modes can be exponential in the number of events that affect each other.
const (
	maxWork      = 5_000_000
	workPerEvent = 500
)

func (c *compiler) spend(steps int) {
	c.work += steps
	if c.work > maxWork+workPerEvent*len(c.Events) {
		c.at.Fail("the events and switches of this model have too many combinations, or too many changes, to list " +
			"them all; a shorter --time may help")
	}
}

func (c *compiler) newVariable(name, label string) *expr {
	v := c.p.Variable(name, symbolic.Stepping)
	v.Label = label
	c.out.Variables = append(c.out.Variables, v)
	return v.Expr
}

// A rule is an event, or else a flag that follows a condition so that rates can read it.
type rule struct {
	*Event
	flag *expr

	index     int
	condition *expr // the trigger, as a formula over leaves
	signals   []*signal
	surfaces  []*surface

	writes  []*expr // variables
	reads   []*expr // variables, with those of the trigger
	decides []*expr // variables of the trigger, the delay and the priority
	late    []*expr // variables that are read after the event has triggered
}

// settable holds the kinds of variables that an event can set.
const settable = symbolic.Flowing | symbolic.Stepping

func (c *compiler) newRule(e *Event) *rule {
	c.at = e.Place
	r := &rule{Event: e, index: len(c.rules), condition: c.lower(e.Trigger)}
	seen := map[*surface]bool{}
	symbolic.Walk(func(part *expr) bool {
		l, isLeaf := c.leaves[part]
		switch {
		case l.signal != nil:
			r.signals = append(r.signals, l.signal)
		case isLeaf && !seen[l.surface]:
			seen[l.surface] = true
			r.surfaces = append(r.surfaces, l.surface)
			r.decides = append(r.decides, l.surface.reads...)
		}
		return !isLeaf
	}, func(*expr) {}, r.condition)
	r.reads = append(r.reads, r.decides...)
	c.rules = append(c.rules, r)
	return r
}

func (c *compiler) addRule(e *Event) {
	r := c.newRule(e)
	var early, late []*expr
	for _, a := range e.Assignments {
		r.writes = append(r.writes, a.Variable)
		late = append(late, a.Factor)
		if e.EarlyValues {
			early = append(early, a.Value)
		} else {
			late = append(late, a.Value)
		}
	}
	for _, d := range c.densitiesChangedBy(r.writes) {
		r.writes = append(r.writes, d.Variable)
		late = append(late, d.Variable, d.Size)
	}
	if e.Delay != nil {
		early = append(early, e.Delay)
		r.decides = append(r.decides, symbolic.Variables(settable, e.Delay)...)
	}
	if e.Priority != nil {
		late = append(late, e.Priority)
		r.decides = append(r.decides, symbolic.Variables(settable, e.Priority)...)
	}
	r.late = symbolic.Variables(settable, late...)
	r.reads = append(r.reads, symbolic.Variables(settable, append(early, late...)...)...)
	c.warnIfMissed(r)
}

func (c *compiler) densitiesChangedBy(variables []*expr) (list []Density) {
	if c.rescalers == nil {
		c.rescalers = map[*expr][]Density{}
		for _, d := range c.Densities {
			for _, v := range symbolic.Variables(settable, d.Size) {
				c.rescalers[v] = append(c.rescalers[v], d)
			}
		}
	}
	seen := map[Density]bool{}
	for _, v := range variables {
		for _, d := range c.rescalers[v] {
			if !seen[d] {
				seen[d] = true
				list = append(list, d)
			}
		}
	}
	return list
}

// warnIfMissed finds a dose at time 0 that its author surely meant to be given.
func (c *compiler) warnIfMissed(r *rule) {
	s := c.leaves[r.condition].signal
	if s != nil && r.InitiallyTrue && s.first.Sign() != 0 && len(s.changes) <= 1 {
		c.out.Warnings = append(c.out.Warnings, r.Place.Warning(
			"the event %q never fires: its trigger holds at time 0, and SBML takes it to have held before", r.Name))
	}
}
