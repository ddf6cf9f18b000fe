package sparse

import "github.com/dreach-go/dreach/solver/internal/numeric/matrix"

// Blocks solves the equations Σⱼ yⱼ·Nᵢⱼ + bᵢ = 0, in which each Nᵢⱼ is a square block and each yⱼ
// and bᵢ is some rows. With this sign and side, every step adds a product to narrow rows.
type Blocks struct {
	order   *Order
	rows    []blockRow       // in the order of elimination
	entries []*matrix.Square // by column, of the row that is being factorised
	scratch []matrix.Row
}

type blockRow struct {
	lower, upper []matrix.Square
	pivot        matrix.Square // in the end, minus the inverse of the diagonal block
}

// NewBlocks returns equations of that pattern, which need a Factorize.
func NewBlocks(order *Order) *Blocks {
	b := &Blocks{order: order, entries: make([]*matrix.Square, len(order.Pivots))}
	for _, p := range order.Pivots {
		squares := make([]matrix.Square, len(p.Lower)+len(p.Upper))
		b.rows = append(b.rows, blockRow{lower: squares[:len(p.Lower)], upper: squares[len(p.Lower):]})
	}
	return b
}

// Factorize works row by row (Doolittle). It calls fill for each row, with its blocks by column.
// Those within the pattern, and the diagonal one, are zero and may be set.
func (b *Blocks) Factorize(fill func(row int, blocks []*matrix.Square)) {
	for r, p := range b.order.Pivots {
		row := &b.rows[r]
		row.pivot = matrix.Square{}
		b.entries[p.Row] = &row.pivot
		b.open(p.Lower, row.lower)
		b.open(p.Upper, row.upper)
		fill(p.Row, b.entries)

		for k, column := range p.Lower {
			b.eliminate(&row.lower[k], b.order.Position[column])
		}
		for i := range row.pivot {
			for j := range row.pivot[i] {
				row.pivot[i][j] = -row.pivot[i][j]
			}
		}
		row.pivot.Invert()
	}
}

func (b *Blocks) open(columns []int, blocks []matrix.Square) {
	clear(blocks)
	for k, column := range columns {
		b.entries[column] = &blocks[k]
	}
}

// eliminate adds to the present row the multiple of an earlier one that clears the entry, and
// leaves the multiplier in its place.
func (b *Blocks) eliminate(entry *matrix.Square, earlier int) {
	above := &b.rows[earlier]
	var multiplier matrix.Square
	matrix.MulAddNarrow(multiplier[:], above.pivot[:], entry)
	*entry = multiplier
	for k, column := range b.order.Pivots[earlier].Upper {
		matrix.MulAddNarrow(b.entries[column][:], above.upper[k][:], entry)
	}
}

// Solve replaces the rows from first to before last of each bᵢ by those of yᵢ.
func (b *Blocks) Solve(x [][]matrix.Row, first, last int) {
	for r, p := range b.order.Pivots {
		for k, column := range p.Lower {
			matrix.MulAddNarrow(x[p.Row][first:last], x[column][first:last], &b.rows[r].lower[k])
		}
	}
	for r := len(b.rows) - 1; r >= 0; r-- {
		p, row := &b.order.Pivots[r], &b.rows[r]
		result := x[p.Row][first:last]
		b.scratch = append(b.scratch[:0], result...)
		for k, column := range p.Upper {
			matrix.MulAddNarrow(b.scratch, x[column][first:last], &row.upper[k])
		}
		clear(result)
		matrix.MulAddNarrow(result, b.scratch, &row.pivot)
	}
}
