//go:build !purego

package matrix

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// mulAddTile adds to the tile at c the product of tileRows rows at a with a panel of depth ≥ 1.
// The strides count floats.
//
//go:noescape
func mulAddTile(c *float64, cStride int, a *float64, aStride int, panel *[tileCols]float64, depth int)
