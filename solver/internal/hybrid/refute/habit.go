package refute

// A flow that is lost from one cell is mostly lost from all cells of that size. Enclosing each of them
// before it is halved would be nearly half of the work. Halving is sound whatever the reason, so a
// worker that has seen this happen often enough halves most such cells unseen.

// habits are by the number of splits.
type habits map[int]habit

type habit struct {
	// How the last cell was split, and how it kept time.
	side    int
	aligned bool

	losses int // how many cells in a row were lost, or taken to be
}

const (
	// lossesForHabit keeps a small search, or one hard spot in a large one, from forming a habit.
	lossesForHabit = 4

	// One cell in lookEvery is enclosed all the same, so that a habit ends where the runs are tamer.
	lookEvery = 4
)

// foresee returns the side on which to split a cell without enclosing it, and sets its way of keeping time.
func (h habits) foresee(c cell) (side int, ok bool) {
	known := h[c.splits]
	isDue := (known.losses+1)%lookEvery == 0
	if known.losses < lossesForHabit || isDue || known.side >= len(c.Exit.Choices) {
		return 0, false
	}
	if x := c.Sides[known.side]; !x.IsBounded() || !c.canSplit(known.side, x) {
		return 0, false
	}
	c.settings.Aligned = known.aligned
	h.learn(c, known.side, true)
	return known.side, true
}

func (h habits) learn(c cell, side int, wasLost bool) {
	if wasLost {
		h[c.splits] = habit{side: side, aligned: c.settings.Aligned, losses: h[c.splits].losses + 1}
	} else {
		h.forget(c)
	}
}

// forget ends the habit for cells of this size.
func (h habits) forget(c cell) { delete(h, c.splits) }
