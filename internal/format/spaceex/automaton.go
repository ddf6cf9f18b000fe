package spaceex

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// An automaton is one instance, or the product of several.
type automaton struct {
	index     int // among those that are written
	instances []*instance
	labels    []*label
	locations []*location
	owned     []*variable // those whose home it is
}

// A clause is a conjunct of an invariant or a flow.
type clause struct {
	formula *expr
	origin  *element
}

// A location is one of each instance of its automaton.
type location struct {
	name            string
	origin          *element
	indices         []int // by instance
	invariant, flow []clause
	transitions     []*transition

	// Its solution. A variable that has no value here is a state.
	values map[*expr]*expr
	mode   draft.Mode
}

// isFrozen reports whether the flow lets no time pass.
func (l *location) isFrozen() bool {
	return slices.ContainsFunc(l.flow, func(c clause) bool { return c.formula.Op == symbolic.False })
}

// A transition is one of each instance that takes part in it.
type transition struct {
	origin       *element
	label        *label // or nil
	guard, reset *expr
	target       int
}

// readInstance reads the formulas of an instance into an automaton of its own.
func (r *reader) readInstance(i *instance) {
	a := &automaton{instances: []*instance{i}, labels: symbolic.Distinct(i.labels)}
	i.automaton = a
	for v, controls := range i.controlled {
		v.isControlled = v.isControlled || controls
	}
	byID := map[string]int{}
	for index, e := range parts(i.component, "location") {
		if _, twice := byID[e.Need("id")]; twice {
			e.Fail("two locations have the id %q", e.Get("id"))
		}
		byID[e.Get("id")] = index
		a.locations = append(a.locations, &location{
			name: locationName(e), origin: e, indices: []int{index},
			invariant: r.clauses(i, children(e, "invariant", "flow"), condition),
			flow:      r.clauses(i, children(e, "flow", "invariant"), flow),
		})
	}
	for _, e := range parts(i.component, "transition") {
		end := func(attribute string) int {
			index, exists := byID[e.Need(attribute)]
			if !exists {
				e.Fail("%s=%q is not the id of a location", attribute, e.Get(attribute))
			}
			return index
		}
		source, t := a.locations[end("source")], r.readTransition(i, e)
		t.target = end("target")
		source.transitions = append(source.transitions, t)
	}
}

func (r *reader) clauses(i *instance, elements []*element, role role) (list []clause) {
	for _, e := range elements {
		children(e, "")
		for _, f := range symbolic.Conjuncts(r.formula(textOf(e), vocabulary{value: i.variable}, role)) {
			list = append(list, clause{f, e})
		}
	}
	return list
}

func formulas(clauses []clause) []*expr {
	list := make([]*expr, len(clauses))
	for k, c := range clauses {
		list[k] = c.formula
	}
	return list
}

func (r *reader) readTransition(i *instance, e *element) *transition {
	for _, attribute := range []string{"asap", "timedriven"} {
		if e.Flag(attribute, false) {
			e.Fail(`%s="true" is not supported; let the invariant force the transition`, attribute)
		}
	}
	if priority := e.Get("priority"); priority != "" && priority != "false" {
		e.Fail("a priority is not supported; let the guards exclude each other")
	}
	part := func(name string) []*element {
		return children(e, name, "label", "guard", "assignment", "labelposition", "middlepoint", "waypoints", "waypoint",
			"beforemiddle", "aftermiddle", "sourcepoint", "targetpoint")
	}
	assignments := r.clauses(i, part("assignment"), assignment)
	for _, c := range assignments {
		if c.formula.Reads&symbolic.Prime == 0 {
			r.warn(c.origin.Place(), "a part of this assignment sets no variable, so it is one more guard")
		}
	}
	t := &transition{
		origin: e,
		guard:  r.p.And(formulas(r.clauses(i, part("guard"), condition))...),
		reset:  r.p.And(formulas(assignments)...),
	}
	for _, l := range part("label") {
		name := l.TextBefore(0)
		switch {
		case name == "":
		case t.label != nil:
			l.Fail("a transition has one label at most")
		case i.parameters[name].label == nil:
			l.Fail("the component %q has no label %q%s", i.component.Get("id"), name,
				draft.Nearest(name, maps.Keys(i.parameters)))
		default:
			t.label = i.parameters[name].label
		}
	}
	return t
}

// read returns the variables that some expressions mention, with a prime if kinds is [symbolic.Prime].
func (r *reader) read(kinds symbolic.Kinds, roots ...*expr) (list []*variable) {
	for _, e := range symbolic.Variables(kinds, roots...) {
		if v := r.bySymbol[e.Symbol.Expr]; v != nil {
			list = append(list, v)
		}
	}
	return list
}

func (a *automaton) eachTransition(visit func(*transition)) {
	for _, l := range a.locations {
		for _, t := range l.transitions {
			visit(t)
		}
	}
}

// locationWork is what a location or a transition of a product counts for in [maxWork].
const locationWork = 50

// product returns the automaton that behaves as a and b do side by side.
func (r *reader) product(a, b *automaton) *automaton {
	both := &automaton{
		instances: slices.Concat(a.instances, b.instances),
		labels:    symbolic.Distinct(slices.Concat(a.labels, b.labels)),
	}
	declarers := map[*label]int{}
	for _, l := range slices.Concat(a.labels, b.labels) {
		declarers[l]++
	}
	for i, x := range a.locations {
		for j, y := range b.locations {
			l := &location{
				name: x.name + "," + y.name, origin: x.origin, indices: slices.Concat(x.indices, y.indices),
				invariant: slices.Concat(x.invariant, y.invariant), flow: slices.Concat(x.flow, y.flow),
			}
			if len(b.locations) == 1 {
				l.name = x.name
			} else if len(a.locations) == 1 {
				l.name = y.name
			}
			r.spend(locationWork+len(l.indices)+len(l.invariant)+len(l.flow), x.origin.Place())
			add := func(t transition, i, j int) {
				r.spend(locationWork, t.origin.Place())
				t.target = i*len(b.locations) + j
				l.transitions = append(l.transitions, &t)
			}
			for _, s := range x.transitions {
				if declarers[s.label] < 2 {
					add(*s, s.target, j)
					continue
				}
				r.spend(len(y.transitions), s.origin.Place())
				for _, t := range y.transitions {
					if t.label == s.label {
						joint := transition{s.origin, s.label, r.p.And(s.guard, t.guard), r.p.And(s.reset, t.reset), 0}
						add(joint, s.target, t.target)
					}
				}
			}
			for _, t := range y.transitions {
				if declarers[t.label] < 2 {
					add(*t, i, t.target)
				}
			}
			both.locations = append(both.locations, l)
		}
	}
	return both
}
