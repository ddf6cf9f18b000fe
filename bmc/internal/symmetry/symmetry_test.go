package symmetry

import (
	"fmt"
	"strings"
	"testing"

	"github.com/dreach-go/dreach/drh"
)

// crew has three workers, each with a helper of its own, and a desk that serves them all.
const crew = `[0, 9] time;
(component worker; [0, 9] x; [0, 9] total; label go;
  (mode idle; invt: flow: jump: (go): (total <= 5) ==> @busy (x' = 0);)
  (mode busy; invt: (x <= 2); flow: d/dt[x] = 1; d/dt[total] = 1; jump:))
(component helper; label go;
  (mode before; invt: flow: jump: (go): true ==> @after true;)
  (mode after; invt: flow: jump:))
(component desk; label go1; label go2; label go3;
  (mode open; invt: flow: jump: (go1): true ==> @open true; (go2): true ==> @open true; (go3): true ==> @open true;))
analyze:
w1 = worker[[x/x1, go/go1], @idle (x = 0)]; h1 = helper[[go/go1], @before true];
w2 = worker[[x/x2, go/go2], @idle (x = 0)]; h2 = helper[[go/go2], @before true];
w3 = worker[[x/x3, go/go3], @idle (x = 0)]; h3 = helper[[go/go3], @before true];
d = desk[[], @open true];
(w1 || h1 || w2 || h2 || w3 || h3 || d);
goal: (@d.open): (total >= 3);`

func parse(t *testing.T, text string) *drh.Model {
	t.Helper()
	model, err := drh.Parse("crew.drh", []byte(text), drh.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

var firstTwo = Swap{[][2]string{{"w1", "w2"}, {"h1", "h2"}}, [][2]string{{"x1", "x2"}}, [][2]string{{"go1", "go2"}}}

func TestNeighboursAreExchangedWithAllThatBelongsToThem(t *testing.T) {
	const want = "[{[[w1 w2] [h1 h2]] [[x1 x2]] [[go1 go2]]} {[[w2 w3] [h2 h3]] [[x2 x3]] [[go2 go3]]}]"
	if got := fmt.Sprint(Find(parse(t, crew))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Each change sets the first worker apart, and leaves the other two alike.
func TestAnyDifferenceSetsAnInstanceApart(t *testing.T) {
	for _, change := range [][2]string{
		{"go/go1], @idle (x = 0)", "go/go1], @idle (x = 1)"},
		{"go/go1], @idle", "go/go1], @busy"},
		{"go/go1], @before", "go/go1], @after"},
		{"(total >= 3)", "(total - x1 >= 3)"},
		{"(total >= 3)", "(x2 + x3 >= x1)"},
		{"(@d.open)", "(@w1.busy)"},
		{"(go1): true ==> @open true;", ""},
		{"(go1): true", "(go1): false"},
	} {
		model := parse(t, strings.Replace(crew, change[0], change[1], 1))
		if _, err := Verify(model, firstTwo); err == nil {
			t.Errorf("with %q, the first two workers still count as alike", change[1])
		}
		if got := Find(model); len(got) != 1 || got[0].Components[0] != [2]string{"w2", "w3"} {
			t.Errorf("with %q: got %v, want the last two workers", change[1], got)
		}
	}
}

func TestARangeSetsAnInstanceApart(t *testing.T) {
	model := parse(t, crew)
	for v, variable := range model.Variables {
		if variable.Now.Name() == "x1" {
			model.Variables[v].Range.Hi = nil
		}
	}
	if _, err := Verify(model, firstTwo); err == nil {
		t.Error("variables with different ranges count as alike")
	}
}

func TestAPartOfASwapIsRejected(t *testing.T) {
	model := parse(t, crew)
	if _, err := Verify(model, firstTwo); err != nil {
		t.Fatal(err)
	}
	for _, swap := range []Swap{
		{firstTwo.Components[:1], firstTwo.Variables, firstTwo.Labels},
		{firstTwo.Components, nil, firstTwo.Labels},
		{firstTwo.Components, firstTwo.Variables, nil},
		{firstTwo.Components, [][2]string{{"x1", "x2"}, {"x2", "x3"}}, firstTwo.Labels},
		{[][2]string{{"w1", "nobody"}}, nil, nil},
		{[][2]string{{"w1", "h1"}}, nil, nil},
	} {
		if _, err := Verify(model, swap); err == nil {
			t.Errorf("%v is accepted", swap)
		}
	}
}
