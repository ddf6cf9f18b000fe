package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
)

// A Trail holds the layers that the enclosure of one cell, or of all runs, has passed. The next
// question, which mostly shares its first stages, goes on from there. The zero value is empty.
type Trail struct {
	cell     CellKey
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

// Trim keeps only the last layer, which is all that a longer plan needs. The layer after the first
// stage is not worth its memory, since no flow comes before it.
func (t *Trail) Trim() {
	switch last := len(t.marks) - 1; {
	case last < 0 || t.marks[last].number == 0:
		*t = Trail{}
	case last > 0:
		t.marks = slices.Clone(t.marks[last:])
	}
}

// Bytes estimates the memory that the trail holds.
func (t *Trail) Bytes() int64 {
	const perMark, perSide, perModel, perCoefficient = 400, 24, 160, 8
	bytes := 0
	for _, m := range t.marks {
		bytes += perMark + perSide*len(m.seen)
		for _, sets := range m.layer.sets {
			for _, s := range sets {
				bytes += len(s.models) * (perModel + perCoefficient*len(s.like().C))
			}
		}
	}
	return int64(bytes)
}

// rewind drops the marks that do not fit, and returns the last one that does, or nil.
func (t *Trail) rewind(question Question, settings Settings) *mark {
	stages, cell := question.Stages, question.Cell.Key()
	settings.Hasty = false // it changes no layer that is finished
	if t.cell != cell || t.settings != settings {
		*t = Trail{cell: cell, settings: settings}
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
