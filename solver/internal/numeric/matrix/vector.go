package matrix

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// longVector is the length from which a call of vector code beats a loop in place.
const longVector = 12

// Magnitude returns the sum of the magnitudes of the entries.
func Magnitude(x []float64) float64 {
	// Four sums at once hide the latency of an addition.
	var a, b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		a += math.Abs(x[0])
		b += math.Abs(x[1])
		c += math.Abs(x[2])
		d += math.Abs(x[3])
	}
	for _, last := range x {
		a += math.Abs(last)
	}
	return (a + b) + (c + d)
}

// AddScaled adds factor·x to sum, which is at least as long.
func AddScaled(sum []float64, factor float64, x []float64) {
	sum = sum[:len(x)]
	if len(x) >= longVector {
		floats.AddScaled(sum, factor, x)
		return
	}
	for i, a := range x {
		sum[i] += factor * a
	}
}
