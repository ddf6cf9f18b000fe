package enclose

import (
	"cmp"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/hybrid/plan"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
	"github.com/dreach-go/dreach/solver/internal/work"
)

// A layer holds all states that runs can be in after one stage, by the exit they took. Exits that
// lead to the same location share an entry. It is immutable.
type layer struct {
	exits []*plan.Exit
	sets  [][]*set
}

// firstLayer returns what comes before the first stage: one state with no variables.
func firstLayer() *layer {
	return &layer{[]*plan.Exit{{}}, [][]*set{{{space: taylor.SpaceOf(0)}}}}
}

// A layerBuilder collects a layer, with a bounded number of sets at each location.
type layerBuilder struct {
	mostSets int
	exits    []*plan.Exit
	groups   map[string]*group
}

func newLayerBuilder(mostSets int) *layerBuilder {
	return &layerBuilder{mostSets: mostSets, groups: map[string]*group{}}
}

func (b *layerBuilder) locations() int { return len(b.exits) }

// add returns what adding the set has cost.
func (b *layerBuilder) add(e *plan.Exit, s *set) work.Cost {
	g := b.groups[e.Key]
	if g == nil {
		g = &group{}
		b.groups[e.Key] = g
		b.exits = append(b.exits, e)
	}
	cost := hullCost * (1 + len(g.sets)) * (4 + len(s.box))
	g.add(s, b.mostSets)
	return work.Cost(cost)
}

func (b *layerBuilder) finish() *layer {
	l := &layer{exits: b.exits}
	for _, e := range b.exits {
		l.sets = append(l.sets, b.groups[e.Key].finish(b.mostSets))
	}
	return l
}

// A group holds the sets of one location, and joins them when they become too many.
// A set with no space is all of its box, and gets its models when the group is finished.
type group struct{ sets []*set }

func (g *group) add(s *set, most int) {
	for i, other := range g.sets {
		joined := &set{box: hullOf(s.box, other.box), coarse: s.coarse || other.coarse}
		if other.space == nil && slices.Equal(joined.box, other.box) {
			return
		}
		if joined.isThin() {
			g.sets[i] = joined
			return
		}
	}
	g.sets = append(g.sets, s)
	if len(g.sets) > 2*most { // so that each sorting serves many sets
		g.shrink(most)
	}
}

// finish returns at most that many sets, all with models.
func (g *group) finish(most int) []*set {
	g.shrink(most)
	for i, s := range g.sets {
		if s.space == nil {
			g.sets[i] = boxSet(s.box, s.coarse)
		}
	}
	return g.sets
}

// shrink joins neighbours until at most that many sets are left.
func (g *group) shrink(most int) {
	if len(g.sets) > most {
		g.sets = appendJoined(nil, g.sets, most, hullOfSets(g.sets))
	}
}

// appendJoined appends at most that many sets that cover the given ones. It halves the list along
// the side on which the centres spread most, as a k-d tree does.
func appendJoined(joined, sets []*set, most int, extent box) []*set {
	switch {
	case len(sets) == 1:
		return append(joined, sets[0])
	case most == 1:
		return append(joined, &set{box: hullOfSets(sets), coarse: true})
	}
	side := mostSpread(sets, extent)
	slices.SortStableFunc(sets, func(a, b *set) int { return cmp.Compare(a.box[side].Mid(), b.box[side].Mid()) })
	joined = appendJoined(joined, sets[:len(sets)/2], most/2, extent)
	return appendJoined(joined, sets[len(sets)/2:], most-most/2, extent)
}

func mostSpread(sets []*set, extent box) (side int) {
	widest := 0.0
	for i := range extent {
		centres := interval.Empty()
		for _, s := range sets {
			centres = centres.Hull(interval.Point(s.box[i].Mid()))
		}
		spread := centres.Width() / extent[i].Width()
		if spread > widest && IsWide(extent[i]) {
			side, widest = i, spread
		}
	}
	return side
}

func hullOfSets(sets []*set) box {
	hull := sets[0].box
	for _, s := range sets[1:] {
		hull = hullOf(hull, s.box)
	}
	return hull
}

func hullOf(a, b box) box {
	joined := slices.Clone(a)
	for i := range joined {
		joined[i] = joined[i].Hull(b[i])
	}
	return joined
}
