package observe_test

import (
	"math"
	"testing"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

func parse(t *testing.T, text string) *drh.Model {
	t.Helper()
	model, err := drh.Parse("m.drh", []byte(text), drh.Options{OptionalTime: true, OptionalGoal: true})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func observer(t *testing.T, model *drh.Model, expression string) *observe.Observer {
	t.Helper()
	quantity, err := model.Quantity(expression)
	if err != nil {
		t.Fatal(err)
	}
	o, err := observe.New(model, []*smt.Term{quantity.Value})
	if err != nil {
		t.Fatal(err)
	}
	return o
}

const circle = "x' = -y; y' = x; init: x = 1 and y = 0;"

// turn is the run of circle.
func turn(model *drh.Model, duration float64) bmc.Trace {
	end := []float64{math.Cos(duration), math.Sin(duration)}
	step := bmc.Step{Modes: []int{0}, Duration: duration, Start: []float64{1, 0}, End: end}
	return bmc.Trace{Model: model, Steps: []bmc.Step{step}}
}

func TestMomentsLieOnTheClosedForm(t *testing.T) {
	model := parse(t, circle)
	trace := turn(model, 20)
	count := 0
	check := func(m observe.Moment) {
		count++
		if want := math.Sin(2 * m.Time); !(math.Abs(m.Values[0]-want) < 1e-7) {
			t.Errorf("at %v: got %v, want %v", m.Time, m.Values[0], want)
		}
	}
	o := observer(t, model, "2 * x * y")
	o.Grid(&trace, 20, 100, check)
	if count != 101 {
		t.Errorf("a grid of 100 steps has %d moments", count)
	}
	o.Dense(&trace, 6, check)
	if count < 150 {
		t.Errorf("only %d dense moments", count-101)
	}
}

func TestAGridHasNoValuesAfterTheRun(t *testing.T) {
	model := parse(t, circle)
	trace := turn(model, 1)
	observer(t, model, "x").Grid(&trace, 2, 4, func(m observe.Moment) {
		if ended := m.Time > 1; ended != (m.Step < 0) || ended != math.IsNaN(m.Values[0]) {
			t.Errorf("got %+v", m)
		}
	})
}

func TestInputsFollowTheirSignals(t *testing.T) {
	model := parse(t, "input [-1, 1] u; x' = u; init: x = 0;")
	trace := bmc.Trace{Model: model, Steps: []bmc.Step{{
		Modes: []int{0}, Duration: 2, Start: []float64{0}, End: []float64{0},
		Inputs: []solver.Signal{{{From: 0, Value: 1}, {From: 1, Value: -1}}},
	}}}
	want := []float64{10, 10.5, -9, -9.5, -10}
	observer(t, model, "x + 10 * u").Grid(&trace, 2, 4, func(m observe.Moment) {
		if !(math.Abs(m.Values[0]-want[int(2*m.Time)]) < 1e-9) {
			t.Errorf("got %+v", m)
		}
	})
}

func TestArrivals(t *testing.T) {
	for goal, want := range map[string]float64{
		"x <= 0":                math.Pi / 2,
		"y = -0.5":              7 * math.Pi / 6,
		"x < 0 and y < 0":       math.Pi,
		"not (x > -0.5)":        2 * math.Pi / 3,
		"x >= 2 or y >= 0.5":    math.Pi / 6,
		"x >= 1":                0,
		"x >= 0.8 and y >= 0.8": math.NaN(),
		"sqrt(y - 2) >= 0":      math.NaN(),
	} {
		model := parse(t, circle+"goal: "+goal+";")
		arrivals, err := observe.Arrivals(model, []bmc.Sample{{Trace: turn(model, 6)}}, 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := arrivals[0]; got.Reached == math.IsNaN(want) || math.Abs(got.Time-want) > 1e-6 {
			t.Errorf("%s: got %+v, want the time %v", goal, got, want)
		}
	}
}

func TestHasOneStart(t *testing.T) {
	for text, want := range map[string]bool{
		circle: true,
		"x' = y; y' = 1; init: y = 2 * x and x = 1;":   true,
		"x' = y; y' = 1; init: y = x;":                 false,
		"x' = y; y' = 1; init: x = 1 and 0 <= y <= 1;": false,
		"input [0, 1] u; x' = u; init: x = 0;":         false,
	} {
		if got := observe.HasOneStart(parse(t, text)); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}
