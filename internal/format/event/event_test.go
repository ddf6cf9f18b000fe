package event_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/internal/format/convert"
	"github.com/dreach-go/dreach/internal/format/convert/converttest"
	"github.com/dreach-go/dreach/solver"
)

// An event has formulas in the notation of converttest. Its zero flags are the usual ones.
type event struct {
	trigger, delay, priority        string
	sets                            []string // each NAME=FORMULA
	firesAtStart, lapses, readsLate bool
}

func (e event) String() string {
	text := fmt.Sprintf(`<event useValuesFromTriggerTime="%t"><trigger initialValue="%t" persistent="%t">{%s}</trigger>`,
		!e.readsLate, !e.firesAtStart, !e.lapses, e.trigger)
	if e.delay != "" {
		text += "<delay>{" + e.delay + "}</delay>"
	}
	if e.priority != "" {
		text += "<priority>{" + e.priority + "}</priority>"
	}
	text += "<listOfEventAssignments>"
	for _, set := range e.sets {
		name, value, _ := strings.Cut(set, "=")
		text += fmt.Sprintf(`<eventAssignment variable=%q>{%s}</eventAssignment>`, name, value)
	}
	return text + "</listOfEventAssignments></event>"
}

// ramp has x′ = 1 from 0, and y = 1 and z = 2, which only the events change.
func ramp(events ...event) []byte {
	body := converttest.Parameters("x=0", "y=1", "z=2") + `<listOfRules><rateRule variable="x">{1}</rateRule></listOfRules><listOfEvents>`
	for _, e := range events {
		body += e.String()
	}
	return converttest.SBML(body + "</listOfEvents>")
}

func sets(assignments ...string) []string { return assignments }

func TestEventsFollowTheSpecification(t *testing.T) {
	const atOne, count = "(geq time 1)", "y=(plus y 1)"
	tests := []struct {
		name    string
		events  []event
		yAtFive float64
	}{
		{"a trigger fires once while it holds", []event{{trigger: "(geq x 1)", sets: sets(count)}}, 2},
		{"and again once it has failed", []event{{trigger: "(geq x 1.5)", sets: sets(count, "x=0")}}, 4},
		{"not at the start, by default", []event{{trigger: "(geq x 0)", sets: sets(count)}}, 1},
		{"at the start, if asked", []event{{trigger: "(geq x 0)", firesAtStart: true, sets: sets(count)}}, 2},
		{"assignments are simultaneous", []event{{trigger: atOne, sets: sets("z=y", "y=z")}}, 2},
		{"a delay keeps the values of its trigger", []event{{trigger: atOne, delay: "2", sets: sets("y=(times 7 x)")}}, 7},
		{"or reads them late", []event{{trigger: atOne, delay: "2", readsLate: true, sets: sets("y=(times 7 x)")}}, 21},
		{"a persistent event outlives its trigger", []event{{trigger: "(and (geq x 1) (leq x 2))", delay: "2", sets: sets(count)}}, 2},
		{"another lapses", []event{{trigger: "(and (geq x 1) (leq x 2))", delay: "2", lapses: true, sets: sets(count)}}, 1},
		{
			"the higher priority goes first",
			[]event{
				{trigger: atOne, priority: "1", readsLate: true, sets: sets(count)},
				{trigger: atOne, priority: "2", readsLate: true, sets: sets("y=(times y 10)")},
			},
			11,
		},
		{"one event sets off another", []event{{trigger: "(gt z 5)", sets: sets("y=z")}, {trigger: atOne, sets: sets("z=8")}}, 8},
		{"a periodic trigger", []event{{trigger: "(gt (minus time (floor time)) 0.5)", sets: sets(count)}}, 6},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { converttest.Ends(t, ramp(test.events...), 5, "y", test.yAtFive) })
	}
}

func TestAnOrderThatIsLeftOpenGoesBothWays(t *testing.T) {
	file := ramp(
		event{trigger: "(geq time 1)", readsLate: true, sets: sets("y=(plus y 1)")},
		event{trigger: "(geq time 1)", readsLate: true, sets: sets("y=(times y 10)")},
	)
	for y, want := range map[int]solver.Verdict{11: solver.DeltaSat, 20: solver.DeltaSat, 15: solver.Unsat} {
		question := convert.Question{Goal: fmt.Sprint("y = ", y), Time: big.NewRat(2, 1)}
		if got := converttest.Verdict(t, file, question); got != want {
			t.Errorf("y = %d is %v, want %v", y, got, want)
		}
	}
}

// From time 2 on, x′ = 1/(t − 1)², so x(5) = 1 − 1/4. The pole at time 1 lies where the term is off.
func TestATermThatIsSwitchedOffHasNoPole(t *testing.T) {
	switchOn := event{trigger: "(geq time 2)", sets: sets("on=1")}
	file := converttest.SBML(converttest.Parameters("x=0", "on=0") +
		`<listOfRules><rateRule variable="x">{(times on (divide 1 (power (minus time 1) 2)))}</rateRule></listOfRules>
		<listOfEvents>` + switchOn.String() + "</listOfEvents>")
	for goal, want := range map[string]solver.Verdict{"x >= 0.74": solver.DeltaSat, "x >= 0.76": solver.Unsat} {
		if got := converttest.Verdict(t, file, convert.Question{Goal: goal, Time: big.NewRat(5, 1)}); got != want {
			t.Errorf("%s is %v, want %v", goal, got, want)
		}
	}
}
