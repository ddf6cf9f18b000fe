package sbml

import (
	"cmp"
	"strconv"

	"github.com/dreach-go/dreach/internal/format/event"
)

// noteEvents lists the events that can fire, and marks what they set.
func (r *reader) noteEvents() {
	for _, e := range r.items(r.model, "listOfEvents", "event") {
		r.children(e, "trigger", "delay", "priority", "listOfEventAssignments")
		trigger := r.child(e, "trigger")
		if r.mathOf(trigger) == nil {
			continue
		}
		r.events = append(r.events, e)
		r.firesAtZero = r.firesAtZero || !trigger.Flag("initialValue", true)
		set := map[*entity]bool{}
		for _, a := range r.assignments(e) {
			target := r.target(a, "variable")
			if target.rule != nil {
				a.Fail("an event cannot set %q, which has an assignment rule", target.id)
			}
			if set[target] {
				a.Fail("this event sets %q twice", target.id)
			}
			set[target] = true
			target.setByEvent = true
		}
	}
}

func (r *reader) assignments(e *element) (list []*element) {
	for _, a := range r.items(e, "listOfEventAssignments", "eventAssignment") {
		if r.mathOf(a) != nil {
			list = append(list, a)
		}
	}
	return list
}

func (r *reader) readEvents() (events []*event.Event) {
	for i, e := range r.events {
		trigger := r.child(e, "trigger")
		translated := &event.Event{
			Name:          cmp.Or(e.Get("id"), "event"+strconv.Itoa(i+1)),
			Place:         trigger.Place(),
			Trigger:       r.asFormula(r.math(r.mathOf(trigger), scope{})),
			Delay:         r.optionalNumber(r.child(e, "delay")),
			Priority:      r.optionalNumber(r.child(e, "priority")),
			InitiallyTrue: trigger.Flag("initialValue", true),
			Persistent:    trigger.Flag("persistent", true),
			EarlyValues:   e.Flag("useValuesFromTriggerTime", true),
		}
		if translated.Delay != nil && r.p.Enclose(r.p.Expand(translated.Delay)).Hi < 0 {
			r.child(e, "delay").Fail("this delay is negative")
		}
		for _, a := range r.assignments(e) {
			target := r.target(a, "variable")
			r.value(target)
			assignment := event.Assignment{Variable: target.state.Expr, Value: r.optionalNumber(a), Factor: r.p.One}
			if target.holdsAmount {
				assignment.Factor = r.value(target.home)
			}
			translated.Assignments = append(translated.Assignments, assignment)
		}
		events = append(events, translated)
	}
	return events
}

// optionalNumber returns the value of the math within e, or nil if there is none.
func (r *reader) optionalNumber(e *element) *expr {
	if r.mathOf(e) == nil {
		return nil
	}
	return r.number(r.mathOf(e), scope{})
}
