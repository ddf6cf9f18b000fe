package refute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/enclose"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/work"
)

type box = []interval.Interval

// A cell is a part of the runs in one plan, with what is remembered of it.
type cell struct {
	enclose.Cell
	*node

	whole  box // the sides before any split
	splits int
	number int64 // in the proof
}

func rootsOf(w *work.Worker, graph *plan.Graph) ([]cell, error) {
	cells, err := enclose.Cells(w, graph)
	roots := make([]cell, len(cells))
	for i, c := range cells {
		roots[i] = cell{Cell: c, node: &node{}, whole: c.Sides, number: int64(i)}
	}
	return roots, err
}

const (
	// sizeWeight is what a side gets for being unsplit, beside a blame of 1 in all. It makes sure
	// that every side is split in the end.
	sizeWeight = 0.1

	// A side is not split once it is thinner than this share of its size, where rounding outweighs
	// it, or farther out than any value of a model.
	thinnestSide = 1e-9
	farthestSide = 1e15

	// sizeAtZero stands in for the size of a side that holds 0.
	sizeAtZero = 1e-3
)

// side picks one of the extents to split, by its blame and by how much of it is left, or -1.
func (c cell) side(extents box, blame []float64) int {
	total, mostLeft := floats.Sum(blame), 0.0
	for i, x := range extents {
		mostLeft = max(mostLeft, c.left(i, x))
	}
	// A join forgets what is to blame, and free durations lead to joins. There, blame may
	// not make one side much finer than the others.
	mayForget := slices.ContainsFunc(extents[len(c.Exit.Choices):], enclose.IsWide)
	best, highest := -1, 0.0
	for i, x := range extents {
		if !c.canSplit(i, x) {
			continue
		}
		share := 0.0
		if total > 0 {
			share = blame[i] / total
		}
		if mayForget {
			share *= c.left(i, x) / mostLeft / 2
		}
		if score := sizeWeight*c.left(i, x) + share; score > highest {
			best, highest = i, score
		}
	}
	return best
}

func (c cell) canSplit(side int, x interval.Interval) bool {
	size := x.Mig() + min(sizeAtZero, c.whole[side].Width())
	return !x.IsEmpty() && x.Width() > thinnestSide*size && x.Mig() < farthestSide
}

func (c cell) canSplitStart() bool { return c.side(c.Choices(), nil) >= 0 }

// left returns the share of a side that x makes up.
func (c cell) left(side int, x interval.Interval) float64 {
	switch whole := c.whole[side]; {
	case x.IsEmpty() || x.IsPoint():
		return 0
	case whole.IsBounded():
		return x.Width() / whole.Width()
	}
	return min(1, x.Width()/(1+x.Mig()))
}

// measure takes the first extent that each later side shows as its whole.
func (c *cell) measure(extents box) {
	for i := len(c.Exit.Choices); i < len(extents); i++ {
		if !c.whole[i].IsBounded() && enclose.IsWide(extents[i]) {
			c.whole = slices.Clone(c.whole) // other cells share it
			c.whole[i] = extents[i]
		}
	}
}

// dimension returns how many sides are wide.
func (c cell) dimension() int { return len(enclose.WideSides(c.whole, math.MaxInt)) }

// halve returns two cells that cover c. They meet in the middle of the extent of a side.
func (c cell) halve(side int, extent interval.Interval) (halves [2]cell) {
	parts := extent.Halves()
	parts[0].Lo = c.Sides[side].Lo
	parts[1].Hi = c.Sides[side].Hi
	for i, part := range parts {
		halves[i] = c
		halves[i].splits++
		halves[i].Sides = slices.Clone(c.Sides)
		halves[i].Sides[side] = part
	}
	return halves
}

// centre returns the middle of the choices of the first stage.
func (c cell) centre() []float64 {
	centre := make([]float64, len(c.Choices()))
	for i, x := range c.Choices() {
		centre[i] = x.Mid()
	}
	return centre
}
