package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/numeric/matrix"
)

// A Row describes a quantity of each run: it is within Error of Centre + Σ Weights[k]·ξₖ, at that
// run's values of some symbols ξₖ in [-1, 1].
type Row struct {
	Centre  float64
	Weights []float64
	Error   float64
}

// A Zonotope is rows over the same symbols.
type Zonotope []Row

// radius bounds how far the quantity is from the centre.
func (r Row) radius() float64 { return (floats.Norm(r.Weights, 1) + r.Error) * inflate }

// size bounds the sum of the magnitudes of all parts of the row.
func (r Row) size() float64 { return (math.Abs(r.Centre) + r.radius()) * inflate }

// Range encloses the quantity.
func (r Row) Range() interval.Interval { return interval.Around(r.Centre, r.radius()) }

// Cut uses the fact that the quantity of row i lies in allowed, to make all rows thinner. The
// symbol with the given number is eliminated if it can make up for all others, as the time of a
// crossing does. Either way, the rows gain one symbol.
//
// With allowed = m ± s, and g the row with its error e left out, each run has g - m = (s + e)·η for
// some η in [-1, 1]. So any multiple of g - m - (s + e)·η, which is 0, may be taken from any row.
// The multiple is that of least squares (Alamo, Bravo and Camacho, 2005), or the one that eliminates.
func (z Zonotope) Cut(i int, allowed interval.Interval, symbol int) {
	// Below these shares, the gain outweighs the new symbol.
	const worthEliminating, worthCutting = 0.9, 0.5
	mid, slack := allowed.Intersect(z[i].Range()).MidRad()
	slack = interval.AddUp(slack, z[i].Error)
	pivot := math.Abs(z[i].Weights[symbol])
	eliminates := slack < worthEliminating*pivot && pivot > worthEliminating*(z[i].radius()-pivot)
	if !eliminates && !(slack < worthCutting*z[i].radius()) {
		return
	}
	zero := Row{Centre: z[i].Centre - mid, Weights: append(slices.Clone(z[i].Weights), -slack)}
	size := zero.size()
	squares := floats.Dot(zero.Weights, zero.Weights)
	for j := range z {
		r := &z[j]
		r.Weights = append(slices.Clip(r.Weights), 0)
		gain := floats.Dot(r.Weights, zero.Weights) / squares
		if eliminates {
			gain = r.Weights[symbol] / zero.Weights[symbol]
		}
		if !(math.Abs(gain) < math.MaxFloat64) || gain == 0 {
			continue
		}
		rounding := matrix.Roundoff(3)*(r.size()+math.Abs(gain)*size) + matrix.Underflow
		r.Error = (r.Error + rounding) * inflate
		r.Centre -= gain * zero.Centre
		floats.AddScaled(r.Weights, -gain, zero.Weights)
	}
}

// Misses returns true only if no run has each quantity in its side of the box. It also returns
// the nanoseconds that it took, roughly.
//
// The zonotope less the box is a zonotope too. If that does not hold 0, its point nearest to 0 is
// the normal of a plane that separates the two.
func (z Zonotope) Misses(box []interval.Interval) (misses bool, cost int) {
	var difference Zonotope
	for i, r := range z {
		values := r.Range()
		allowed := box[i].Intersect(values)
		if allowed.IsEmpty() {
			return true, 0
		}
		if allowed != values && values.IsBounded() {
			mid, slack := allowed.MidRad()
			difference = append(difference, Row{r.Centre - mid, r.Weights, interval.AddUp(r.Error, slack)})
		}
	}
	if len(difference) < 2 {
		return false, 0
	}
	misses, rounds := difference.avoidsZero()
	rows := len(difference)
	return misses, rounds * (rows*(2*len(z[0].Weights)+rows*rows) + 1000)
}

// lowest returns the point at which Σ normalᵢ·zᵢ is least, and whether that is surely above 0. The
// sizes bound those of the rows. The bound on the rounding has room for one in each centre.
func (z Zonotope) lowest(normal, sizes []float64) (point []float64, isAbove bool) {
	symbols := make([]float64, len(z[0].Weights))
	least, total := 0.0, 0.0
	for i, r := range z {
		floats.AddScaled(symbols, normal[i], r.Weights)
		least += normal[i]*r.Centre - math.Abs(normal[i])*r.Error
		total += math.Abs(normal[i]) * sizes[i]
	}
	for k, weight := range symbols {
		least -= math.Abs(weight)
		symbols[k] = -math.Copysign(1, weight)
	}
	for i, r := range z {
		point = append(point, r.Centre+floats.Dot(r.Weights, symbols)-math.Copysign(r.Error, normal[i]))
	}
	return point, least > matrix.Roundoff(3*len(z)+len(symbols)+1)*total+matrix.Underflow
}
