package kernel

import (
	"context"
	"maps"
	"slices"

	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// mostRefinedBoxes covers a few splits of every side of a cell, and still rejects a false claim soon.
const mostRefinedBoxes = 4096

// refines reports whether bisection shows a box to be empty, when the step that should close it falls
// short. Each part is pruned by that step, and by all of the lemma's atoms. The halves of a box cover
// it, and a contractor loses no solution, so the box is empty if no part is left.
func (l *lemma) refines(whole box, step contractor) bool {
	contractors := []contractor{step}
	for _, atom := range l.atoms {
		contractors = append(contractors, l.revision([]*expr.Node{atom}))
	}
	sides := slices.DeleteFunc(slices.Clone(l.frame(l.atoms).Vars), func(v *expr.Node) bool {
		return !whole.of(v).IsBounded() || whole.of(v).IsPoint()
	})
	if len(sides) <= taylor.MaxParams { // with more, the models would narrow nothing
		contractors = append(contractors, l.byModels(l.atoms, sides, nil))
	}

	open := []box{maps.Clone(whole)}
	for boxes := 0; len(open) > 0; boxes++ {
		succeed(context.Cause(l.ctx))
		b := open[len(open)-1]
		open = open[:len(open)-1]
		if !b.survives(contractors) {
			continue
		}
		v := b.leastShrunk(whole, sides)
		if v == nil || boxes >= mostRefinedBoxes {
			return false
		}
		other := maps.Clone(b)
		halves := b[v].Halves()
		b[v], other[v] = halves[0], halves[1]
		open = append(open, b, other)
	}
	l.refined++
	return true
}

// survives narrows the box by each contractor, and reports whether anything is left of it.
func (b box) survives(contractors []contractor) bool {
	for _, contract := range contractors {
		left := contract(b)
		if left == nil {
			return false
		}
		for v, x := range left {
			b[v] = x.Intersect(b.of(v))
			if b[v].IsEmpty() {
				return false
			}
		}
	}
	return true
}

// leastShrunk returns the side that has kept the most of its width in the whole, or nil if none can be split.
func (b box) leastShrunk(whole box, sides []*expr.Node) (best *expr.Node) {
	most := 0.0
	for _, v := range sides {
		x := b[v]
		share := x.Width() / whole[v].Width()
		if share > most && x.Lo < x.Mid() && x.Mid() < x.Hi {
			best = v
			most = share
		}
	}
	return best
}
