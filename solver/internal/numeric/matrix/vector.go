package matrix

import "math"

// vectorStride is how many entries the kernels take at once. The order of a sum does not bear on the bound
// for its rounding, and a fused product only rounds less.
const vectorStride = 8

// Magnitude returns the sum of the magnitudes of the entries.
func Magnitude(x []float64) float64 {
	// Four sums at once hide the latency of an addition.
	var a, b, c, d float64
	if whole := len(x) &^ (vectorStride - 1); hasVectorSums && whole > 0 {
		a, x = magnitudeOfVector(&x[0], whole), x[whole:]
	}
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
	if whole := len(x) &^ (vectorStride - 1); hasVectorSums && whole > 0 {
		addScaledVector(&sum[0], factor, &x[0], whole)
		sum, x = sum[whole:], x[whole:]
	}
	for i, a := range x {
		sum[i] += factor * a
	}
}
