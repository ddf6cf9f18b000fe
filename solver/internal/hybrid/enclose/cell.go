package enclose

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A Cell holds the runs that take one exit of the first stage and whose free values lie in a box.
//
// The first sides are the choices of that exit. Then come sides for what may be free later: for
// each stage its duration, and the first choices of whichever exit is taken. A run has one value
// for each, or none, so the halves of such a side still hold all runs.
type Cell struct {
	Exit  *plan.Exit
	Sides []interval.Interval
}

// Choices returns the sides that belong to the first stage.
func (c Cell) Choices() []interval.Interval { return c.Sides[:len(c.Exit.Choices)] }

// A CellKey is the same for cells that hold the same runs, even if one belongs to a longer plan.
type CellKey struct {
	exit  *plan.Exit
	sides string
}

// Key returns the key of a cell. That of nil is the zero key.
func (c *Cell) Key() CellKey {
	if c == nil {
		return CellKey{}
	}
	var sides []byte
	for i, x := range c.Sides {
		if x != interval.Entire() {
			sides = binary.AppendUvarint(sides, uint64(i))
			sides = binary.LittleEndian.AppendUint64(sides, math.Float64bits(x.Lo))
			sides = binary.LittleEndian.AppendUint64(sides, math.Float64bits(x.Hi))
		}
	}
	return CellKey{c.Exit, string(sides)}
}

// The numbering of the later sides is part of the format of proofs.
const (
	sidesPerStage   = 4
	stagesWithSides = 32
	durationSide    = 0
	firstChoiceSide = 1
)

// mostLaterSides is where splitting loses to keeping more sets apart, whose cost does not
// multiply from stage to stage.
const mostLaterSides = 8

// Cells returns cells that hold all runs of a plan.
func Cells(w *work.Worker, graph *plan.Graph) ([]Cell, error) {
	moves, err := graph.Stages[0].Start().Moves(w)
	staged := min(max(len(graph.Stages)-2, 0), stagesWithSides) // the first and the last have none
	later := slices.Repeat(box{interval.Entire()}, sidesPerStage*staged)
	var cells []Cell
	for _, m := range moves {
		for _, e := range m.Exits {
			g := newGate(e.Transfer)
			if newGate(m.Entry).admits(nil) && g.admits(nil) && graph.Viable(w, 0, e) {
				cells = append(cells, Cell{e, slices.Concat(g.boxes.V[:len(e.Choices)], later)})
			}
		}
	}
	return cells, err
}

// sides is what a pass knows and learns about the sides of its cell.
type sides struct {
	first  int // the index of the first later one
	limits box
	seen   box // the hull of the values that were free
}

func newSides(c *Cell) sides {
	if c == nil {
		return sides{}
	}
	unseen := slices.Repeat(box{interval.Empty()}, len(c.Sides)-len(c.Choices()))
	return sides{first: len(c.Choices()), limits: c.Sides, seen: slices.Concat(c.Choices(), unseen)}
}

// index returns the index of side k of a stage, or -1 if it has none.
func (s *sides) index(stage, k int) int {
	i := s.first + (stage-1)*sidesPerStage + k
	if stage == 0 || k >= sidesPerStage || i >= len(s.limits) {
		return -1
	}
	return i
}

// limit returns what the cell allows for side k of a stage.
func (s *sides) limit(stage, k int) (allowed interval.Interval, isSplit bool) {
	i := s.index(stage, k)
	if i < 0 {
		return interval.Entire(), false
	}
	return s.limits[i], s.limits[i] != interval.Entire()
}

// noteFree records free values of side k of a stage, and returns its index or -1.
func (s *sides) noteFree(stage, k int, values interval.Interval) int {
	i := s.index(stage, k)
	if i >= 0 {
		s.seen[i] = s.seen[i].Hull(values.Intersect(s.limits[i]))
	}
	return i
}

// extents returns the values that splitting could separate, by side. Others are empty or left off.
func (s *sides) extents() box {
	if len(WideSides(s.seen[s.first:], mostLaterSides+1)) > mostLaterSides {
		return s.seen[:s.first]
	}
	return s.seen
}
