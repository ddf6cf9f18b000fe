package viz

import (
	"cmp"
	"slices"
)

// A recorder keeps the first, the lowest, the highest and the last point in each column of time. At that many pixels
// or fewer, the line through these is the line through all points (Jugel and others, "M4", VLDB 2014).
type recorder struct {
	columnWidth float64
	pieces      [][]point // a value that is undefined ends a piece
	piece       []point

	column                 int
	isOpen                 bool // the column has points
	first, low, high, last point
}

func (r *recorder) add(p point) {
	if !isDrawable(p.y) {
		r.endPiece()
		return
	}
	if column := int(p.x / r.columnWidth); column != r.column {
		r.endColumn()
		r.column = column
	}
	if !r.isOpen {
		r.isOpen = true
		r.first, r.low, r.high = p, p, p
	}
	if p.y < r.low.y {
		r.low = p
	}
	if p.y > r.high.y {
		r.high = p
	}
	r.last = p
}

func (r *recorder) endColumn() {
	if !r.isOpen {
		return
	}
	kept := []point{r.first, r.low, r.high, r.last}
	if r.high.x < r.low.x || r.high == r.first || r.low == r.last {
		kept[1], kept[2] = r.high, r.low
	}
	r.piece = append(r.piece, slices.Compact(kept)...)
	r.isOpen = false
}

func (r *recorder) endPiece() {
	r.endColumn()
	if r.piece != nil {
		r.pieces = append(r.pieces, r.piece)
	}
	r.piece = nil
}

// simplify leaves out points, so that the line moves by at most a share of its own height, on a linear or a
// logarithmic axis. It keeps the slopes from the last kept point that pass near all points since.
func simplify(line []point, share float64) []point {
	// A logarithmic axis spans at least this many times the factor e.
	const logarithmicHeight = 7
	if len(line) < 3 {
		return line
	}
	extent := extentOf(line)
	kept := []point{line[0]}
	slopes := everything
	for i := 1; i < len(line); i++ {
		p, from := line[i], kept[len(kept)-1]
		slope := (p.y - from.y) / (p.x - from.x)
		if previous := line[i-1]; previous != from && (!(slopes[0] <= slope && slope <= slopes[1]) || previous.x == from.x) {
			from = previous
			kept = append(kept, from)
			slopes = everything
		}
		slack := share * extent.length()
		if extent[0] >= 0 {
			slack = min(slack, share*logarithmicHeight*p.y)
		}
		if p.x > from.x {
			slopes = slopes.meet(span{(p.y - slack - from.y) / (p.x - from.x), (p.y + slack - from.y) / (p.x - from.x)})
		}
	}
	return append(kept, line[len(line)-1])
}

func extentOf(line []point) span {
	extent := nothing
	for _, p := range line {
		extent = extent.with(p.y)
	}
	return extent
}

// A cover holds a set of the plane in columns of time. Each column has disjoint spans.
type cover struct {
	end     float64
	columns [][]span
}

func newCover(end float64, columns int) *cover { return &cover{end, make([][]span, columns)} }

func (c *cover) timeOf(column int) float64 { return c.end * float64(column) / float64(len(c.columns)) }

// columnsOf returns the first and the last column that some times meet.
func (c *cover) columnsOf(times span) (first, last int) {
	count := float64(len(c.columns))
	index := func(t float64) int { return int(min(max(t/c.end*count, 0), count-1)) }
	return index(times[0]), index(times[1])
}

func (c *cover) addBox(times, values span) {
	if values.isEmpty() || times.isEmpty() || times[0] > c.end {
		return
	}
	first, last := c.columnsOf(times)
	for k := first; k <= last; k++ {
		joined := values
		c.columns[k] = slices.DeleteFunc(c.columns[k], func(other span) bool {
			touches := !other.meet(values).isEmpty()
			if touches {
				joined = joined.join(other)
			}
			return touches
		})
		c.columns[k] = append(c.columns[k], joined)
	}
}

// widenTo makes the one span of each column hold a line.
func (c *cover) widenTo(line []point) {
	for i, to := range line {
		from := line[max(i-1, 0)]
		at := func(t float64) float64 { return from.y + (to.y-from.y)*min(max((t-from.x)/(to.x-from.x), 0), 1) }
		first, last := c.columnsOf(span{from.x, to.x})
		for k := first; k <= last; k++ {
			values := nothing.with(from.y).with(to.y)
			if first < last {
				values = nothing.with(at(c.timeOf(k))).with(at(c.timeOf(k + 1)))
			}
			c.columns[k] = append(c.columns[k][:0], values.join(c.hull(k)))
		}
	}
}

func (c *cover) hull(column int) span {
	hull := nothing
	for _, s := range c.columns[column] {
		hull = hull.join(s)
	}
	return hull
}

// A ribbon has one span in each of some adjacent columns.
type ribbon struct {
	first int
	spans []span
}

// ribbons chains the spans that touch from one column to the next, after closing the gaps that are too thin to see.
func (c *cover) ribbons(y axis) (all []*ribbon) {
	var open []*ribbon
	for k, column := range c.columns {
		var next []*ribbon
		for _, s := range visibleSpans(column, y) {
			i := slices.IndexFunc(open, func(r *ribbon) bool { return !r.spans[len(r.spans)-1].meet(s).isEmpty() })
			r := &ribbon{first: k}
			if i >= 0 {
				r = open[i]
				open = slices.Delete(open, i, i+1)
			} else {
				all = append(all, r)
			}
			r.spans = append(r.spans, s)
			next = append(next, r)
		}
		open = next
	}
	return all
}

func visibleSpans(column []span, y axis) (spans []span) {
	const thinnestGap = 0.02 // of the height
	slices.SortFunc(column, func(a, b span) int { return cmp.Compare(a[0], b[0]) })
	for _, s := range column {
		s = s.meet(y.span)
		switch last := len(spans) - 1; {
		case s.isEmpty():
		case last >= 0 && y.position(s[0])-y.position(spans[last][1]) < thinnestGap:
			spans[last] = spans[last].join(s)
		default:
			spans = append(spans, s)
		}
	}
	return spans
}

// polygons returns shapes that hold the part of the cover that is on the axis, to within a share of its height. At
// the border of two columns a shape spans both, so its straight edges never cut into one.
func (c *cover) polygons(y axis, share float64) (polygons [][]point) {
	for _, r := range c.ribbons(y) {
		var lower, upper []point
		for i := 0; i <= len(r.spans); i++ {
			both := r.spans[max(i-1, 0)].join(r.spans[min(i, len(r.spans)-1)])
			lower = append(lower, point{c.timeOf(r.first + i), both[0]})
			upper = append(upper, point{c.timeOf(r.first + i), both[1]})
		}
		upper = simplify(upper, share)
		slices.Reverse(upper)
		polygons = append(polygons, slices.Concat(simplify(lower, share), upper))
	}
	return polygons
}
