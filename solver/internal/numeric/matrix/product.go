package matrix

// A tile of the result stays in vector registers while a panel of the right operand goes by.
// Its 8 sums of four floats, or 16 of two, are enough to hide the latency of a multiply-add.
const (
	tileRows = 4
	tileCols = 8
)

const (
	// panelDepth makes a panel 8 KB, which stays in the first cache beside four rows.
	panelDepth = 128

	// blockRows makes a block of the left operand 256 KB, which stays in the second cache.
	blockRows = 256

	// leastTiled is the number of multiplications below which copying panels costs more than it saves.
	leastTiled = 256
)

// Mul sets c to a·b.
func Mul(c, a, b Dense) {
	for i := range c.Rows {
		clear(c.Row(i))
	}
	MulAdd(c, a, b)
}

// MulAdd adds a·b to c.
func MulAdd(c, a, b Dense) {
	if c.Rows != a.Rows || a.Cols != b.Rows || b.Cols != c.Cols {
		panic("matrix: the shapes of a product do not agree")
	}
	if !hasVectors || a.Rows*a.Cols*b.Cols < leastTiled {
		mulAddPlain(c, a, b)
		return
	}
	mulAddTiled(c, a, b)
}

func mulAddPlain(c, a, b Dense) {
	for i := range a.Rows {
		sums := c.Row(i)
		for k, x := range a.Row(i) {
			for j, y := range b.Row(k)[:len(sums)] {
				sums[j] += x * y
			}
		}
	}
}

func mulAddTiled(c, a, b Dense) {
	var panel [panelDepth][tileCols]float64
	for k := 0; k < a.Cols; k += panelDepth {
		depth := min(panelDepth, a.Cols-k)
		for i := 0; i < a.Rows; i += blockRows {
			rows := min(blockRows, a.Rows-i)
			for j := 0; j < b.Cols; j += tileCols {
				cols := min(tileCols, b.Cols-j)
				pack(panel[:depth], b.Block(k, j, depth, cols))
				mulAddPanel(c.Block(i, j, rows, cols), a.Block(i, k, rows, depth), panel[:depth])
			}
		}
	}
}

// pack copies b into the panel. Columns that b lacks become zero.
func pack(panel [][tileCols]float64, b Dense) {
	if b.Cols == tileCols {
		for k := range panel {
			panel[k] = [tileCols]float64(b.Data[k*b.Stride:])
		}
		return
	}
	clear(panel)
	for k := range panel {
		copy(panel[k][:], b.Row(k))
	}
}

// mulAddPanel adds a times the panel to c, which is at most a tile wide.
func mulAddPanel(c, a Dense, panel [][tileCols]float64) {
	// The assembly checks no bounds, so check the last entries that it will touch.
	_, _ = a.Row(a.Rows-1), c.Row(c.Rows-1)
	for i := 0; i < c.Rows; {
		if c.Rows-i >= tileRows && c.Cols == tileCols {
			mulAddTile(&c.Data[i*c.Stride], c.Stride, &a.Data[i*a.Stride], a.Stride, &panel[0], len(panel))
			i += tileRows
			continue
		}
		// At an edge the tile goes to scratch space. With a stride of 0, one row stands for all four.
		rows, stride := tileRows, a.Stride
		if c.Rows-i < tileRows {
			rows, stride = 1, 0
		}
		var tile [tileRows][tileCols]float64
		mulAddTile(&tile[0][0], tileCols, &a.Data[i*a.Stride], stride, &panel[0], len(panel))
		for r := range rows {
			sums := c.Row(i + r)
			for j := range sums {
				sums[j] += tile[r][j]
			}
		}
		i += rows
	}
}
