package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

const (
	// Wolfe's method takes a few rounds for each row, unless 0 is all but on the boundary.
	roundsPerRow = 12

	// A point this near to 0, beside the sizes of the rows, is 0 but for rounding.
	nearestToZero = 1e-11
)

// avoidsZero looks for the point of z that is nearest to 0, until it has a plane that separates
// them (Wolfe, "Finding the nearest point in a polytope", 1976). Only the test of the plane bears
// on soundness. Distances are measured with each row divided by its size.
func (z Zonotope) avoidsZero() (avoids bool, rounds int) {
	sizes, nearest, normal := make([]float64, len(z)), make([]float64, len(z)), make([]float64, len(z))
	for i, r := range z {
		sizes[i] = r.size()
		nearest[i] = r.Centre / sizes[i]
	}
	c := corral{points: [][]float64{slices.Clone(nearest)}, shares: []float64{1}}
	for distance := math.Inf(1); rounds < roundsPerRow*len(z); rounds++ {
		nearer := floats.Norm(nearest, 2)
		if !(nearer < distance) || nearer < nearestToZero {
			break
		}
		distance = nearer
		corner, isAbove := z.lowest(floats.DivTo(normal, nearest, sizes), sizes)
		if isAbove {
			return true, rounds + 1
		}
		floats.Div(corner, sizes)
		if !c.add(corner) {
			break
		}
		clear(nearest)
		for k, point := range c.points {
			floats.AddScaled(nearest, c.shares[k], point)
		}
	}
	return false, rounds
}

// A corral is a few points, with the shares of them that make the point of their hull nearest to 0.
type corral struct {
	points [][]float64
	shares []float64
}

// add takes in a point, and drops those that are no longer needed. It fails if they are dependent.
func (c *corral) add(point []float64) bool {
	c.points = append(c.points, point)
	c.shares = append(c.shares, 0)
	for {
		best, ok := c.affineShares()
		if !ok {
			return false
		}
		way, blocking := 1.0, -1
		for k, share := range c.shares {
			if best[k] < 0 && share/(share-best[k]) <= way {
				way, blocking = share/(share-best[k]), k
			}
		}
		floats.Scale(1-way, c.shares)
		floats.AddScaled(c.shares, way, best)
		if blocking < 0 {
			return true
		}
		c.points = slices.Delete(c.points, blocking, blocking+1)
		c.shares = slices.Delete(c.shares, blocking, blocking+1)
	}
}

// affineShares returns the shares, of any sign and with the sum 1, of the point nearest to 0.
func (c *corral) affineShares() (shares []float64, ok bool) {
	first, others := c.points[0], c.points[1:]
	rows, cols := len(first), len(others)
	if cols == 0 || cols > rows {
		return []float64{1}, cols == 0
	}
	edges, target := make([]float64, rows*cols), make([]float64, rows)
	for i, x := range first {
		target[i] = -x
		for k, point := range others {
			edges[i*cols+k] = point[i] - x
		}
	}
	scratch := make([]float64, 2*rows)
	ok = gonum.Implementation{}.Dgels(blas.NoTrans, rows, cols, 1, edges, cols, target, 1, scratch, len(scratch))
	shares = append([]float64{1 - floats.Sum(target[:cols])}, target[:cols]...)
	return shares, ok && !floats.HasNaN(shares)
}
