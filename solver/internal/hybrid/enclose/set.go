package enclose

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/taylor"
)

// A set holds states. Each is described by the models and also lies in the box.
type set struct {
	space  *taylor.Space
	models []taylor.Model
	box    box

	// origin gives, for each parameter, the side of the cell that it stands for, or -1.
	origin []int

	// coarse is set once the set owes some of its size to a hull or to a free time.
	coarse bool
}

const (
	// blurShare is the width, beside the size of a value, that rounding and truncation may reach
	// in the course of a long run.
	blurShare = 1e-7

	// blurAtZero is the same for a value that may be 0, and so has no size of its own.
	blurAtZero = 1e-10
)

// IsWide tells a real extent from the blur of rounding and truncation.
func IsWide(x interval.Interval) bool {
	if x.IsEmpty() || !x.IsBounded() {
		return false
	}
	return x.Width() > blurShare*x.Mag() && (x.Width() > blurAtZero || x.Mig() > x.Width())
}

// WideSides returns the indexes of at most that many wide sides, the widest first.
func WideSides(b []interval.Interval, most int) (sides []int) {
	for i, x := range b {
		if IsWide(x) {
			sides = append(sides, i)
		}
	}
	slices.SortStableFunc(sides, func(i, j int) int { return cmp.Compare(b[j].Width(), b[i].Width()) })
	return sides[:min(len(sides), most)]
}

func (s *set) isThin() bool {
	return !slices.ContainsFunc(s.box, func(x interval.Interval) bool { return IsWide(x) || !x.IsBounded() })
}

// boxSet returns the set of all states in b, with a parameter for each wide side.
func boxSet(b box, coarse bool) *set {
	sides := WideSides(b, taylor.MaxParams)
	s := &set{space: taylor.SpaceOf(len(sides)), box: b, coarse: coarse, origin: slices.Repeat([]int{-1}, len(sides))}
	s.models = s.space.New(len(b), 1)
	sweep(s.models, b, sides, 0)
	return s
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

// like returns a model of the same size as those of s.
func (s *set) like() *taylor.Model {
	if len(s.models) > 0 {
		return &s.models[0]
	}
	return &s.space.New(1, 1)[0]
}

// A parameter matters while it moves some variable by more than these shares of its blur and size.
const (
	negligibleBesideBlur = 1.0 / 8
	negligibleBesideSize = 1e-10
)

// prune turns the parameters that no longer matter into noise symbols.
func (s *set) prune() {
	kept := make([]bool, s.space.Params)
	for i := range s.models {
		m := &s.models[i]
		var scores [taylor.MaxParams]float64
		m.Blame(scores[:], 1, 1)
		negligible := negligibleBesideBlur*m.Blur() + negligibleBesideSize*math.Abs(m.C[0])
		for v := range kept {
			kept[v] = kept[v] || scores[v] > negligible
		}
	}
	s.keepOnly(kept)
}

// retire turns the parameters that move the set least into noise symbols, until at most
// that many are left. That keeps the order high, and makes room for the choices to come.
func (s *set) retire(most int) {
	if s.space.Params <= most || len(s.models) == 0 {
		return
	}
	var scores [taylor.MaxParams]float64
	for i := range s.models {
		if IsWide(s.box[i]) {
			s.models[i].Blame(scores[:], 1, 1/s.box[i].Width())
		}
	}
	kept := slices.Repeat([]bool{true}, s.space.Params)
	for range len(kept) - most {
		v := floats.MinIdx(scores[:len(kept)])
		kept[v] = false
		scores[v] = math.Inf(1)
	}
	s.keepOnly(kept)
}

// keepOnly turns the other parameters into noise symbols.
func (s *set) keepOnly(kept []bool) {
	if !slices.Contains(kept, false) {
		return
	}
	var origin []int
	renumbered := slices.Repeat([]int{-1}, len(kept))
	for v := range kept {
		if kept[v] {
			renumbered[v] = len(origin)
			origin = append(origin, s.origin[v])
		}
	}
	s.space = taylor.SpaceOf(len(origin))
	s.origin = origin
	if len(s.models) == 0 {
		return
	}
	models := s.space.New(len(s.models), len(s.models[0].Noise())+len(kept)-len(origin))
	for i := range models {
		models[i].Demote(&s.models[i], renumbered)
	}
	s.models = models
}
