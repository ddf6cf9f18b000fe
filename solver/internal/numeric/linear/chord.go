package linear

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Chord encloses a function over a span of time. The function stays within Radius of
// the straight line from From, at the start, to To, at the end.
type Chord struct{ From, To, Radius float64 }

// join returns the chord over two spans in a row, of which the first is that share of
// the whole. Each of the two lines is furthest from the new one where they meet.
func join(left, right Chord, share float64) Chord {
	meeting := left.From + share*(right.To-left.From)
	radius := max(left.Radius+math.Abs(left.To-meeting), right.Radius+math.Abs(right.From-meeting))
	rounding := matrix.Roundoff(6) * (math.Abs(left.From) + math.Abs(right.To))
	return Chord{left.From, right.To, (radius + rounding) * inflate}
}

// chordOf encloses the polynomial Σ c[k·stride]θᵏ from a to b, within [0, 1], but for rounding.
// A function leaves its chord by at most (b-a)²/8 times its largest second derivative,
// and that is at most the one at the middle plus (b-a)/2 times the largest third.
func chordOf(c []float64, stride int, a, b float64) Chord {
	var from, to, second, third float64
	middle := (a + b) / 2
	for k := (len(c) - 1) / stride; k >= 0; k-- {
		value := c[k*stride]
		from = from*a + value
		to = to*b + value
		if k >= 2 {
			second = second*middle + float64(k*(k-1))*value
		}
		if k >= 3 {
			third = third*b + float64(k*(k-1)*(k-2))*math.Abs(value)
		}
	}
	width := b - a
	return Chord{from, to, width * width / 8 * (math.Abs(second) + width/2*third) * inflate}
}

// chordRounding bounds the rounding in chordOf for that many terms, relative to Σ|cₖ|. The
// second derivative has the most: 2K roundings, in terms that are up to K²/8 times as large.
func chordRounding(terms int) float64 { return matrix.Roundoff(2*terms + terms*terms*terms/4) }

// area bounds the integral of |p| from a to b, for a polynomial as in chordOf whose values
// and rounding errors are in doubt by that much. It halves the span, up to that many
// times, wherever p may change its sign.
func area(c []float64, stride int, a, b float64, halvings int, doubt float64) float64 {
	chord := chordOf(c, stride, a, b)
	if min(chord.From, chord.To) >= chord.Radius || max(chord.From, chord.To) <= -chord.Radius {
		var from, to float64
		for k := (len(c) - 1) / stride; k >= 0; k-- {
			value := c[k*stride] / float64(k+1)
			from = (from + value) * a
			to = (to + value) * b
		}
		// If rounding hid a change of sign, the part beyond it is missing twice. The two
		// ends of the integral are rounded too, however short the span.
		return math.Abs(to-from) + 3*(b-a)*doubt + 2*doubt
	}
	height := (math.Abs(chord.From)+math.Abs(chord.To))/2 + chord.Radius
	if halvings == 0 || height <= doubt {
		return (b - a) * (height + doubt)
	}
	middle := (a + b) / 2
	return area(c, stride, a, middle, halvings-1, doubt) + area(c, stride, middle, b, halvings-1, doubt)
}
