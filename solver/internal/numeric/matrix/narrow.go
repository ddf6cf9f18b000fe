package matrix

import "math"

// Narrow is the width of a tile. Matrices of just that width need no packing, so even small
// products of them run at the full speed of the kernel.
const Narrow = tileCols

// A Row is one row of a narrow matrix.
type Row = [Narrow]float64

// A Square is a narrow matrix with as many rows as columns.
type Square [Narrow]Row

// MulAddNarrow adds a·b to c, which has as many rows as a.
func MulAddNarrow(c, a []Row, b *Square) {
	c = c[:len(a)]
	i := 0
	for ; hasVectors && i+tileRows <= len(a); i += tileRows {
		mulAddTile(&c[i][0], Narrow, &a[i][0], Narrow, &b[0], Narrow)
	}
	for ; i < len(a); i++ {
		if hasVectors {
			var tile [tileRows]Row
			tile[0] = c[i]
			mulAddTile(&tile[0][0], Narrow, &a[i][0], 0, &b[0], Narrow)
			c[i] = tile[0]
			continue
		}
		for k, x := range &a[i] {
			addScaled(&c[i], x, &b[k])
		}
	}
}

func addScaled(sum *Row, factor float64, x *Row) {
	for j := range sum {
		sum[j] += factor * x[j]
	}
}

// Invert replaces s by its inverse, by Gauss-Jordan elimination with partial pivoting. If s is
// singular, the result is not finite.
func (s *Square) Invert() {
	var swapped [Narrow]int
	for k := range s {
		best := k
		for i := k + 1; i < Narrow; i++ {
			if math.Abs(s[i][k]) > math.Abs(s[best][k]) {
				best = i
			}
		}
		s[k], s[best] = s[best], s[k]
		swapped[k] = best

		// Column k of the identity takes the place of the column that is being cleared.
		inverse := 1 / s[k][k]
		s[k][k] = 1
		for j := range s[k] {
			s[k][j] *= inverse
		}
		for i := range s {
			if i != k {
				factor := s[i][k]
				s[i][k] = 0
				addScaled(&s[i], -factor, &s[k])
			}
		}
	}
	for k := Narrow - 1; k >= 0; k-- {
		for i := range s {
			s[i][k], s[i][swapped[k]] = s[i][swapped[k]], s[i][k]
		}
	}
}
