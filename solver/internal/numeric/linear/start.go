package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Start is a set of states, in the slots of a view, from which orbits give values at later times.
// The set is never moved, so nothing wraps (Girard, Le Guernic and Maler, "Efficient computation
// of reachable sets of linear time-invariant systems with inputs", 2006).
type Start struct {
	states Zonotope
	strays []float64

	radii, sizes    []float64 // of the states
	mids, halves    []float64 // of the box
	shared, loose   []int     // the states with weights, and those with an error that gets a symbol
	chords          []Chord
	lambda, weights []float64
	cost            int
}

// negligibleError is the share of a state's size up to which its error is not worth a symbol.
const negligibleError = 1e-13

// NewStart returns the states that lie both in a zonotope and in a bounded box. Each input strays
// by at most so much from the value that the states give it.
func NewStart(states Zonotope, box []interval.Interval, strays []float64) *Start {
	s := &Start{states: states, strays: strays, chords: make([]Chord, len(states))}
	s.lambda = make([]float64, len(states))
	s.weights = make([]float64, len(states[0].Weights))
	for j, r := range states {
		s.radii = append(s.radii, r.radius())
		s.sizes = append(s.sizes, r.size())
		mid, half := box[j].MidRad()
		s.mids = append(s.mids, mid)
		s.halves = append(s.halves, half)
		if floats.Norm(r.Weights, 1) > 0 {
			s.shared = append(s.shared, j)
		}
		if r.Error > negligibleError*s.sizes[j] {
			s.loose = append(s.loose, j)
		}
	}
	return s
}

// Spent estimates the nanoseconds of work since it was last called.
func (s *Start) Spent() int64 {
	cost := s.cost
	s.cost = 0
	return int64(cost)
}

// chordCost is that of one column of an orbit over some span, in nanoseconds.
const chordCost = 120

// read leaves the weights of the states in s.chords, and bounds what the inputs add until b.
func (s *Start) read(o *Orbit, a, b float64) (pushed float64) {
	o.Over(0, a, b, s.chords)
	s.cost += chordCost*len(s.chords) + 4*chordCost*len(s.strays) + len(s.shared)*len(s.weights)
	for i, stray := range s.strays {
		pushed += stray * o.Reach(i, b)
	}
	return pushed
}

// rounding bounds that of sums over the states, whose terms have magnitudes with that total.
func (s *Start) rounding(total float64) float64 {
	return matrix.Roundoff(len(s.states)+4)*total + matrix.Underflow
}

// Range encloses the values of an orbit's form at the times from a to b.
//
// Along a chord the highest value over a set is a convex function of the time, so it is highest
// at an end. The excess therefore falls with the square of b - a.
func (s *Start) Range(o *Orbit, a, b float64) interval.Interval {
	pushed := s.read(o, a, b)
	byStates, byBox := interval.Empty(), interval.Empty()
	for _, isEnd := range []bool{false, true} {
		var centre, radius, total, mid, half, boxTotal float64
		for j, c := range s.chords {
			lambda := c.From
			if isEnd {
				lambda = c.To
			}
			s.lambda[j] = lambda
			magnitude, reach := math.Abs(lambda), math.Abs(s.mids[j])+s.halves[j]
			centre += lambda * s.states[j].Centre
			radius += magnitude*s.states[j].Error + c.Radius*s.sizes[j]
			total += magnitude * s.sizes[j]
			mid += lambda * s.mids[j]
			half += magnitude*s.halves[j] + c.Radius*reach
			boxTotal += magnitude * reach
		}
		s.combine(s.weights)
		radius += floats.Norm(s.weights, 1)
		byStates = byStates.Hull(interval.Around(centre, (radius+pushed+s.rounding(total))*inflate))
		byBox = byBox.Hull(interval.Around(mid, (half+pushed+s.rounding(boxTotal))*inflate))
	}
	return byStates.Intersect(byBox)
}

// combine sets weights to the sum of those of the states, each times its entry in s.lambda.
func (s *Start) combine(weights []float64) {
	clear(weights)
	for _, j := range s.shared {
		floats.AddScaled(weights, s.lambda[j], s.states[j].Weights)
	}
}

// TimeSymbol returns the number of the symbol that sweeps the times of an image. Before it come
// the symbols of the states, and one for the error of each. After it come those of the inputs.
func (s *Start) TimeSymbol() int { return len(s.weights) + len(s.loose) }

// Image describes the values of some forms at any one time from a to b. The tolerance is the
// error that one piece of an input's effect may have, beside all of it. It also returns, for each
// row, the part of its error that a shorter span would remove.
func (s *Start) Image(orbits []*Orbit, a, b, tolerance float64) (image Zonotope, bends []float64) {
	for _, o := range orbits {
		s.read(o, a, b)
		row, bend := s.row()
		image = append(image, row)
		bends = append(bends, bend)
	}
	for i, stray := range s.strays {
		s.cost += appendInput(image, orbits, i, stray, b, tolerance)
	}
	return image, bends
}

// Earlier adds a row to an image: the value of a form at a time that no run of the image is before.
// The inputs count as error, since their symbols are tied to the time of the image.
func (s *Start) Earlier(image Zonotope, o *Orbit, t float64) Zonotope {
	pushed := s.read(o, t, t)
	row, _ := s.row()
	row.Error = (row.Error + pushed + math.Abs(row.Weights[s.TimeSymbol()])) * inflate
	row.Weights[s.TimeSymbol()] = 0
	return image.with(row)
}

// Given adds a row to an image: state j at the start.
func (s *Start) Given(image Zonotope, j int) Zonotope {
	clear(s.chords)
	s.chords[j] = Chord{From: 1, To: 1}
	row, _ := s.row()
	return image.with(row)
}

func (z Zonotope) with(row Row) Zonotope {
	row.Weights = append(row.Weights, make([]float64, len(z[0].Weights)-len(row.Weights))...)
	return append(z, row)
}

// row returns Σ λⱼxⱼ for the weights in s.chords. With θ the time symbol, λⱼ = mⱼ + θsⱼ ± rⱼ, and
// with cⱼ the centre of xⱼ, the sum is Σ mⱼxⱼ + θ·Σ sⱼcⱼ, plus θ·Σ sⱼ(xⱼ - cⱼ) and Σ ±rⱼxⱼ as error.
func (s *Start) row() (row Row, bend float64) {
	row.Weights = make([]float64, s.TimeSymbol()+1)
	var speed, total float64
	loose := 0
	for j, c := range s.chords {
		mid, slope, x := (c.From+c.To)/2, (c.To-c.From)/2, s.states[j]
		s.lambda[j] = mid
		row.Centre += mid * x.Centre
		speed += slope * x.Centre
		bend += math.Abs(slope)*s.radii[j] + c.Radius*s.sizes[j]
		total += (math.Abs(c.From) + math.Abs(c.To)) * s.sizes[j]
		if loose < len(s.loose) && s.loose[loose] == j {
			row.Weights[len(s.weights)+loose] = mid * x.Error
			loose++
		} else {
			row.Error += math.Abs(mid) * x.Error
		}
	}
	s.combine(row.Weights[:len(s.weights)])
	row.Weights[s.TimeSymbol()] = speed
	row.Error = (row.Error + bend + s.rounding(total)) * inflate
	return row, bend
}
