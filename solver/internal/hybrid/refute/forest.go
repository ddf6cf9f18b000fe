package refute

import (
	"slices"
	"sync/atomic"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
)

// A forest remembers how the runs were split, for as long as each plan goes on from the one before.
// So a deeper plan repeats neither the failures that led to a split nor the stages that a cell has
// passed, and a plan that is asked again goes on where it was stopped.
type forest struct {
	stages []*plan.Stage
	plan   int // counts the plans, from 1
	roots  map[*plan.Exit]*node
	used   memory
}

// A node is what is remembered of a cell. One worker at a time has it.
type node struct {
	settings enclose.Settings
	trail    enclose.Trail

	// excludedIn is the last plan in which the cell was shown to hold no run. Soundness rests on it.
	excludedIn int

	split   *split // nil for a leaf
	leaves  int    // below it, when the present attempt began
	triedIn int    // the last plan in which it was enclosed although it is split
	isLost  bool   // so no deeper plan will be excluded by it either
}

// A split is the halving of a cell, in the middle of the extent of a side.
type split struct {
	side   int
	extent interval.Interval
	whole  box // of the cell
	halves [2]node
}

// turnTo makes the stages the present plan. Stages that are one object have the same stages before
// them, and all that an enclosure sees of a stage is its shape.
func (f *forest) turnTo(stages []*plan.Stage) {
	last := len(f.stages) - 1
	goesOn := last > 0 && last < len(stages) && f.stages[last-1] == stages[last-1]
	isSame := goesOn && last == len(stages)-1 && f.stages[last].Shape == stages[last].Shape
	if !goesOn {
		f.roots = map[*plan.Exit]*node{}
		f.used.Store(0)
	}
	if !isSame {
		f.plan++
	}
	f.stages = slices.Clone(stages)
}

// recall gives the roots of the present plan their nodes.
func (f *forest) recall(roots []cell) {
	for i, root := range roots {
		if f.roots[root.Exit] == nil {
			f.roots[root.Exit] = root.node
		}
		roots[i].node = f.roots[root.Exit]
		roots[i].countLeaves()
	}
}

func (n *node) countLeaves() int {
	n.leaves = 1
	if n.split != nil {
		n.leaves = n.split.halves[0].countLeaves() + n.split.halves[1].countLeaves()
	}
	return n.leaves
}

// leavesWorthATry is how many leaves a split cell must have to be enclosed again in a new plan, which
// may be easier than the last. Where all such tries fail, they add about an eighth to the work.
const leavesWorthATry = 16

func (n *node) isWorthATry(plan int) bool {
	return n.leaves >= leavesWorthATry && !n.isLost && n.triedIn != plan
}

// A memory counts the bytes that are kept for later plans.
type memory struct{ atomic.Int64 }

const (
	// Trails save less for their size than splits do, so they are refused first.
	mostForTrails = 256 << 20
	mostForSplits = 320 << 20

	bytesPerSplit = 400
)

// borrow takes a trail out of the count, until it is given to keep.
func (m *memory) borrow(t *enclose.Trail) { m.Add(-t.Bytes()) }

// keep cuts a trail down to what a later plan needs, or to nothing if there is no room.
func (m *memory) keep(t *enclose.Trail) {
	t.Trim()
	if m.Load() > mostForTrails {
		*t = enclose.Trail{}
	}
	m.Add(t.Bytes())
}

func (m *memory) admitsSplit() bool {
	if m.Load() > mostForSplits {
		return false
	}
	m.Add(bytesPerSplit)
	return true
}
