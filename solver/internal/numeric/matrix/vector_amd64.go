//go:build !purego

package matrix

var hasVectorSums = hasVectors

// The kernels take a length that is a positive multiple of vectorStride.

//go:noescape
func magnitudeOfVector(x *float64, length int) float64

//go:noescape
func addScaledVector(sum *float64, factor float64, x *float64, length int)
