package refute

import (
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

const (
	// outlineLevel keeps a few sets apart, which is enough for a picture.
	outlineLevel = 1

	// mostOutlineSplits bounds an outline to 128 cells for each start.
	mostOutlineSplits = 7
)

// Outline returns slices that hold every run at every time of its last flow.
// It splits the start a few times where an enclosure fails.
func Outline(w *work.Worker, stages []*plan.Stage) ([]enclose.Slice, error) {
	if len(stages) < 2 {
		return nil, nil
	}
	cells, err := rootsOf(w, plan.NewGraph(stages[:1]))
	if err != nil {
		return nil, err
	}
	var encloser enclose.Encloser
	var slices []enclose.Slice
	for len(cells) > 0 {
		c := cells[len(cells)-1]
		cells = cells[:len(cells)-1]
		question := enclose.Question{Stages: stages, Cell: &c.Cell, Trace: true}
		result, err := encloser.Enclose(w, question, enclose.Settings{Level: outlineLevel}, nil)
		if err != nil {
			return nil, err
		}
		side := c.side(c.Choices(), result.Blame)
		if result.Lost == nil && !result.Blurred || side < 0 || c.splits == mostOutlineSplits {
			slices = append(slices, result.Slices...)
			continue
		}
		halves := c.halve(side, c.Sides[side])
		cells = append(cells, halves[:]...)
	}
	return slices, nil
}
