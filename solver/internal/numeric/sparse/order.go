// Package sparse solves the linear systems of implicit methods, whose pattern of nonzero entries
// is that of a Jacobian and never changes.
//
// It works in floating point and proves nothing. The pivots are on the diagonal, in an order that
// is fixed once to keep the factors sparse (Markowitz, "The elimination form of the inverse",
// 1957). It assumes that a poor pivot only costs the caller a shorter step, which makes the
// diagonal larger.
package sparse

import (
	"maps"
	"slices"
)

// An Order is the immutable pattern of the LU factors of a matrix.
type Order struct {
	Pivots   []Pivot // in the order of elimination
	Position []int   // of each row in Pivots

	// Entries and Products count the multiplications of a solution, and of a factorisation.
	Entries, Products int
}

// A Pivot is one row of the factors.
type Pivot struct {
	Row          int
	Lower, Upper []int // columns; the lower ones in the order of elimination
}

// NewOrder takes the columns in which each row is not zero. It eliminates next whichever row takes
// the fewest products, and returns nil if there would be more than mostProducts in all.
func NewOrder(columns [][]int, mostProducts int) *Order {
	order := &Order{Position: make([]int, len(columns))}
	rest := newGraph(columns)
	lower := make([][]int, len(columns))
	for len(rest.rows) > 0 {
		row := rest.takeCheapest()
		order.Products += rest.price(row)
		// Prices seldom fall by much, so this gives up long before the work is done.
		if order.Products+rest.price(row)*len(rest.rows)/3 > mostProducts {
			return nil
		}
		upper := slices.Sorted(maps.Keys(rest.reads[row]))
		for _, column := range upper {
			delete(rest.readBy[column], row)
		}
		for below := range rest.readBy[row] {
			lower[below] = append(lower[below], row)
			delete(rest.reads[below], row)
			rest.link(below, upper)
		}
		order.Position[row] = len(order.Pivots)
		order.Pivots = append(order.Pivots, Pivot{Row: row, Lower: lower[row], Upper: upper})
		order.Entries += 1 + len(lower[row]) + len(upper)
	}
	return order
}

// A graph is the pattern of the rows that are still to be eliminated, less its diagonal.
type graph struct {
	rows          []int
	reads, readBy []map[int]bool
}

func newGraph(columns [][]int) *graph {
	g := &graph{}
	for row := range columns {
		g.rows = append(g.rows, row)
		g.reads = append(g.reads, map[int]bool{})
		g.readBy = append(g.readBy, map[int]bool{})
	}
	for row := range columns {
		g.link(row, columns[row])
	}
	return g
}

func (g *graph) link(row int, columns []int) {
	for _, column := range columns {
		if row != column {
			g.reads[row][column] = true
			g.readBy[column][row] = true
		}
	}
}

func (g *graph) price(row int) int { return len(g.reads[row]) * len(g.readBy[row]) }

func (g *graph) takeCheapest() int {
	best := 0
	for k := 1; k < len(g.rows) && g.price(g.rows[best]) > 1; k++ {
		if g.price(g.rows[k]) < g.price(g.rows[best]) {
			best = k
		}
	}
	row := g.rows[best]
	g.rows[best] = g.rows[0]
	g.rows = g.rows[1:]
	return row
}
