package enclose

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

type box = []interval.Interval

// A set holds states. Each is described by the models and also lies in the box.
type set struct {
	space *taylor.Space
	x     []taylor.Model
	box   box

	// origin gives, for each parameter, the side of the cell that it stands for, or -1.
	origin []int

	// coarse is set once the set owes some of its size to a hull or to a free time.
	coarse bool
}

// isWide tells a real extent from the blur of rounding and truncation.
func isWide(x interval.Interval) bool {
	return !x.IsEmpty() && x.IsBounded() && x.Width() > 1e-7*(1e-3+x.Mag())
}

func (s *set) isThin() bool {
	return !slices.ContainsFunc(s.box, func(x interval.Interval) bool { return isWide(x) || !x.IsBounded() })
}

// boxSet returns the set of all states in b, with a parameter for each wide side.
func boxSet(b box, coarse bool) *set {
	sides := wideSides(b, taylor.MaxParams)
	s := &set{space: taylor.SpaceOf(len(sides)), box: b, coarse: coarse, origin: slices.Repeat([]int{-1}, len(sides))}
	s.x = s.space.New(len(b), 1)
	sweep(s.x, b, sides, 0)
	return s
}

// wideSides returns the indexes of at most that many wide sides, the widest first.
func wideSides(b box, most int) (sides []int) {
	for i, x := range b {
		if isWide(x) {
			sides = append(sides, i)
		}
	}
	slices.SortStableFunc(sides, func(i, j int) int { return cmp.Compare(b[j].Width(), b[i].Width()) })
	return sides[:min(len(sides), most)]
}

// sweep sets x to the box. The sides get a parameter each, from the first given.
func sweep(x []taylor.Model, b box, sides []int, first int) {
	for i := range b {
		x[i].SetInterval(b[i])
	}
	for v, i := range sides {
		x[i].SetSymbol(b[i], 1+first+v)
	}
}

// prune drops the parameters that no longer matter beside the blur.
func (s *set) prune() {
	to := slices.Repeat([]int{-1}, s.space.Params)
	for i := range s.x {
		var scores [taylor.MaxParams]float64
		s.x[i].Blame(scores[:], 1, 1)
		for v := range to {
			if scores[v] > s.x[i].Blur()/8+1e-10*math.Abs(s.x[i].C[0]) {
				to[v] = 0
			}
		}
	}
	s.demote(to)
}

// mostKept is how many parameters a set gathers from free durations and choices.
const mostKept = 6

// retire turns the parameters that move the set least into noise symbols, until at most
// that many are left. That keeps the order high, and makes room for the choices to come.
func (s *set) retire(most int) {
	if s.space.Params <= most || len(s.x) == 0 {
		return
	}
	var scores [taylor.MaxParams]float64
	for i := range s.x {
		if isWide(s.box[i]) {
			s.x[i].Blame(scores[:], 1, 1/s.box[i].Width())
		}
	}
	to := make([]int, s.space.Params)
	for range len(to) - most {
		v := floats.MinIdx(scores[:len(to)])
		to[v], scores[v] = -1, math.Inf(1)
	}
	s.demote(to)
}

// demote turns the parameters whose entry in to is negative into noise symbols.
func (s *set) demote(to []int) {
	var origin []int
	for v := range to {
		if to[v] >= 0 {
			to[v], origin = len(origin), append(origin, s.origin[v])
		}
	}
	if len(origin) == len(to) {
		return
	}
	s.space, s.origin = taylor.SpaceOf(len(origin)), origin
	if len(s.x) > 0 {
		x := s.space.New(len(s.x), len(s.x[0].Noise())+len(to)-len(origin))
		for i := range x {
			x[i].Demote(&s.x[i], to)
		}
		s.x = x
	}
}

// A group holds the sets of one location, and joins them when they become too many.
// A set with no space is all of its box, and gets its models when the group is finished.
type group struct{ sets []*set }

func (g *group) add(s *set, most int) {
	for i, other := range g.sets {
		if joined := hullOf(s.box, other.box); other.space == nil && slices.Equal(joined, other.box) {
			return
		} else if thin := (&set{box: joined, coarse: s.coarse || other.coarse}); thin.isThin() {
			g.sets[i] = thin
			return
		}
	}
	g.sets = append(g.sets, s)
	if len(g.sets) > 2*most {
		g.shrink(most)
	}
}

func hullOf(a, b box) box {
	joined := slices.Clone(a)
	for i := range joined {
		joined[i] = joined[i].Hull(b[i])
	}
	return joined
}

// shrink joins neighbours until at most that many sets are left. It halves the list
// along the side on which the centres spread most, as a k-d tree does.
func (g *group) shrink(most int) {
	if len(g.sets) <= most {
		return
	}
	all := slices.Clone(g.sets)
	extent := all[0].box
	for _, s := range all {
		extent = hullOf(extent, s.box)
	}
	g.sets = g.sets[:0]
	var halve func(sets []*set, most int)
	halve = func(sets []*set, most int) {
		if len(sets) == 1 {
			g.sets = append(g.sets, sets[0])
			return
		} else if most == 1 {
			joined := &set{box: sets[0].box, coarse: true}
			for _, s := range sets {
				joined.box = hullOf(joined.box, s.box)
			}
			g.sets = append(g.sets, joined)
			return
		}
		side := mostSpread(sets, extent)
		slices.SortStableFunc(sets, func(a, b *set) int { return cmp.Compare(a.box[side].Mid(), b.box[side].Mid()) })
		halve(sets[:len(sets)/2], most/2)
		halve(sets[len(sets)/2:], most-most/2)
	}
	halve(all, most)
}

func mostSpread(sets []*set, extent box) (side int) {
	widest := 0.0
	for i := range extent {
		centres := interval.Empty()
		for _, s := range sets {
			centres = centres.Hull(interval.Point(s.box[i].Mid()))
		}
		if spread := centres.Width() / extent[i].Width(); spread > widest && isWide(extent[i]) {
			side, widest = i, spread
		}
	}
	return side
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
