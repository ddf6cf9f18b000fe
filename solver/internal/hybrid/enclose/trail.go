package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
)

// A Trail holds the layers that the enclosure of one cell, or of all runs, has passed. The next
// question, which mostly shares its first stages, goes on from there. The zero value is empty.
type Trail struct {
	settings Settings
	marks    []mark
}

// A mark is the state of a pass after one stage.
type mark struct {
	number int
	stage  *plan.Stage // the same pointer implies the same stages before it
	layer  *layer
	lost   *Place
	blame  []float64
	seen   box
}

// Locations returns how many locations the trail ends in.
func (t *Trail) Locations() int {
	if len(t.marks) == 0 {
		return 0
	}
	return len(t.marks[len(t.marks)-1].layer.exits)
}

// DeadEnd returns the first stage on the trail that no run passes.
func (t *Trail) DeadEnd() (stage int, found bool) {
	for _, m := range t.marks {
		if len(m.layer.exits) == 0 {
			return m.number, true
		}
	}
	return 0, false
}

// Trim keeps only the last layer, which is all that a longer plan needs.
func (t *Trail) Trim() {
	if len(t.marks) > 1 {
		t.marks = slices.Clone(t.marks[len(t.marks)-1:])
	}
}

// rewind drops the marks that do not fit, and returns the last one that does, or nil.
func (t *Trail) rewind(stages []*plan.Stage, settings Settings) *mark {
	settings.Hasty = false // it changes no layer that is finished
	if t.settings != settings {
		*t = Trail{settings: settings}
	}
	for len(t.marks) > 0 {
		m := &t.marks[len(t.marks)-1]
		if m.number < len(stages)-1 && m.stage == stages[m.number] {
			return m
		}
		t.marks = t.marks[:len(t.marks)-1]
	}
	return nil
}
