package explore

import (
	"fmt"
	"slices"
)

// A Box is, for each axis, the steps from which and to which a cell reaches.
type Box [][2]int

func (b Box) key() string { return fmt.Sprint([][2]int(b)) }

func wholeBox(axes []Axis) Box {
	whole := make(Box, len(axes))
	for i, a := range axes {
		whole[i][1] = a.Steps
	}
	return whole
}

// The least numbers of tiles, where the grid is fine enough. They keep some dozen threads or
// machines busy. Saved sweeps depend on them.
const (
	tilesOnALine = 16
	tilesInSpace = 64
)

// tiles cuts a box into the units of work.
func (b Box) tiles() []Box {
	wanted := tilesInSpace
	if len(b) == 1 {
		wanted = tilesOnALine
	}
	tiles := []Box{b}
	for len(tiles) < wanted && len(tiles[0].halves()) > 1 {
		var finer []Box
		for _, tile := range tiles {
			finer = append(finer, tile.halves()...)
		}
		tiles = finer
	}
	return tiles
}

// halves cuts each side that is longer than one step.
func (b Box) halves() []Box {
	parts := []Box{slices.Clone(b)}
	for i, side := range b {
		mid := (side[0] + side[1]) / 2
		if mid == side[0] {
			continue
		}
		for _, low := range parts {
			high := slices.Clone(low)
			low[i][1] = mid
			high[i][0] = mid
			parts = append(parts, high)
		}
	}
	return parts
}

// corners returns the boxes of one step at the corners, the lowest first.
func (b Box) corners() []Box {
	corners := b.halves()
	for _, corner := range corners {
		for i := range corner {
			if corner[i][0] == b[i][0] {
				corner[i][1] = b[i][0] + 1
			} else {
				corner[i][0] = b[i][1] - 1
			}
		}
	}
	return corners
}

// percentOf is exact, since the steps are powers of two.
func (b Box) percentOf(axes []Axis) float64 {
	percent := 100.0
	for i, a := range axes {
		percent *= float64(b[i][1]-b[i][0]) / float64(a.Steps)
	}
	return percent
}
