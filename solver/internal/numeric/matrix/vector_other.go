//go:build purego || !amd64

package matrix

// The compiler for arm64 has instructions for a magnitude and for a fused product, so its plain loops do well.
const hasVectorSums = false

func magnitudeOfVector(*float64, int) float64 { panic("matrix: no vector kernel") }

func addScaledVector(*float64, float64, *float64, int) { panic("matrix: no vector kernel") }
