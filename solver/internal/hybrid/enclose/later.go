package enclose

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
)

// After the choices of the first stage, a cell has sides for what may be free later: for
// each stage its duration, and the first choices of whichever exit is taken. A run has
// one value for each, or none, so the halves of such a side still hold all runs.
const (
	sidesPerStage   = 4
	stagesWithSides = 32
	durationSide    = 0

	// mostLaterSides is where splitting loses to keeping more sets apart, whose cost
	// does not multiply from stage to stage.
	mostLaterSides = 8
)

// laterSides returns those sides, with no limit on any.
func laterSides(stages int) box {
	return slices.Repeat(box{interval.Entire()}, sidesPerStage*min(max(stages-2, 0), stagesWithSides))
}

// later is what a pass knows and learns about the later sides of its cell.
type later struct {
	first  int // the index of the first among all sides
	limits box // by side
	seen   box // by side: the hull of the values that were free
}

func (l *later) reset(c cell) {
	l.first, l.limits = len(c.exit.Choices), c.box
	l.seen = append(append(l.seen[:0], c.box[:l.first]...), slices.Repeat(box{interval.Empty()}, len(c.box)-l.first)...)
}

// laterSide returns the index of one side of the present stage, or -1.
func (p *pass) laterSide(k int) int {
	if i := p.later.first + (p.stage-1)*sidesPerStage + k; p.stage > 0 && k < sidesPerStage && i < len(p.later.limits) {
		return i
	}
	return -1
}

// limit returns what the cell allows for one side of the present stage.
func (p *pass) limit(k int) (allowed interval.Interval, isSplit bool) {
	if i := p.laterSide(k); i >= 0 {
		return p.later.limits[i], p.later.limits[i] != interval.Entire()
	}
	return interval.Entire(), false
}

// noteFree records free values of one side of the present stage, and returns its index or -1.
func (p *pass) noteFree(k int, values interval.Interval) int {
	i := p.laterSide(k)
	if i >= 0 {
		p.later.seen[i] = p.later.seen[i].Hull(values.Intersect(p.later.limits[i]))
	}
	return i
}

// extents returns the values that splitting could separate, by side. Others are empty.
func (l *later) extents() box {
	if len(wideSides(l.seen[l.first:], mostLaterSides+1)) > mostLaterSides {
		return l.seen[:l.first]
	}
	return l.seen
}
