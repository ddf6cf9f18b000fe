//go:build purego || !(amd64 || arm64)

package matrix

const hasVectors = false

func mulAddTile(*float64, int, *float64, int, *[tileCols]float64, int) {
	panic("matrix: no vector kernel")
}
