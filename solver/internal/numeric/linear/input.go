package linear

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// mostPieces bounds the symbols of one input in an image.
const mostPieces = 1 << 13

// An effect turns what one input adds to some forms, ∫ g(s)·v(t-s) ds with |v| ≤ 1, into symbols.
//
// On a piece of length h, each response g is within R of its chord, From·(1-θ) + To·θ. The integrals
// of (1-θ)·v and of θ·v are at most h/2 in size, and are the same for all forms. So the piece adds
// From and To times those two numbers, and an error of R·h. Where pieces meet, the two numbers have
// almost the same factor, and share a symbol. For any one form this is the trapezoid rule on |g|,
// so the excess falls with h².
type effect struct {
	image  Zonotope
	orbits []*Orbit
	column int
	stray  float64

	allowed  []float64 // by form: the error of one piece
	shortest float64

	chords, last []Chord // of the present piece and the one before
	lastLength   float64
	cost         int
}

// appendInput adds the effect of input i, at any time up to t, to the image of the orbits. For an
// earlier time, v is 0 before the start. It returns the cost.
func appendInput(image Zonotope, orbits []*Orbit, i int, stray, t, tolerance float64) int {
	if len(orbits) == 0 || t == 0 || stray == 0 {
		return 0
	}
	e := effect{image: image, orbits: orbits, column: len(orbits[0].view.Slots) + i, stray: stray}
	e.shortest = 4 * t / mostPieces
	e.chords, e.last = make([]Chord, len(orbits)), make([]Chord, len(orbits))
	for _, o := range orbits {
		e.allowed = append(e.allowed, tolerance*o.Reach(i, t))
	}
	e.cover(0, t)
	for k, c := range e.last {
		e.chords[k] = Chord{From: c.To}
	}
	e.add(0)
	return e.cost
}

func (e *effect) cover(a, b float64) {
	for k, o := range e.orbits {
		o.Over(e.column, a, b, e.chords[k:k+1])
		e.cost += 2 * chordCost
		if e.chords[k].Radius*(b-a) > e.allowed[k] && b-a > e.shortest {
			middle := Middle(a, b)
			e.cover(a, middle)
			e.cover(middle, b)
			return
		}
	}
	e.add(b - a)
}

// add appends the symbol of the point where the present piece starts.
func (e *effect) add(length float64) {
	for k, c := range e.chords {
		row := &e.image[k]
		weight := e.stray * c.From * (e.lastLength + length) / 2
		row.Weights = append(row.Weights, weight)
		lost := e.stray * (math.Abs(e.last[k].To-c.From)*e.lastLength/2 + c.Radius*length)
		row.Error = (row.Error + lost*inflate + matrix.Roundoff(5)*math.Abs(weight) + matrix.Underflow) * (1 + 0x1p-50)
	}
	copy(e.last, e.chords)
	e.lastLength = length
}
