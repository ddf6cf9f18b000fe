package simulate

import (
	"math"

	"github.com/dreach-go/dreach/solver/internal/numeric/ode"
)

// A jacobian holds the derivatives of the rates that are not always 0. Columns that share no row get one
// colour, and are computed together by one directional derivative (Curtis, Powell and Reid, 1974).
type jacobian struct {
	columns [][]int     // by row
	values  [][]float64 // likewise
	colours []colour
	entries int

	direction, change []float64
	fastest           []float64 // tends to the direction of the fastest mode
}

type colour struct {
	columns []int
	places  []place
}

// A place is an entry of a sparse matrix: its row, and its index there.
type place struct{ row, index int }

func newJacobian(system *ode.System) *jacobian {
	n := system.N
	j := &jacobian{columns: system.Dependencies(), values: make([][]float64, n)}
	j.direction, j.change, j.fastest = make([]float64, n), make([]float64, n), make([]float64, n)
	byColumn := make([][]place, n)
	for row, columns := range j.columns {
		j.values[row] = make([]float64, len(columns))
		j.entries += len(columns)
		for index, column := range columns {
			byColumn[column] = append(byColumn[column], place{row, index})
		}
	}
	inRow := make([][]int, n)  // the colours that each row has so far
	barred := make([]int, n+1) // by colour: 1 plus the last column that could not take it
	for column, places := range byColumn {
		for _, p := range places {
			for _, c := range inRow[p.row] {
				barred[c] = column + 1
			}
		}
		c := 0
		for barred[c] == column+1 {
			c++
		}
		if c == len(j.colours) {
			j.colours = append(j.colours, colour{})
		}
		for _, p := range places {
			inRow[p.row] = append(inRow[p.row], c)
		}
		if places != nil {
			j.colours[c].columns = append(j.colours[c].columns, column)
			j.colours[c].places = append(j.colours[c].places, places...)
		}
	}
	return j
}

// update takes the derivatives at the jet's state. One that does not exist, as at a root of 0, counts as 0.
func (j *jacobian) update(jet *ode.Jet) {
	for _, c := range j.colours {
		clear(j.direction)
		for _, column := range c.columns {
			j.direction[column] = 1
		}
		jet.Derive(j.direction, j.change)
		for _, p := range c.places {
			value := j.change[p.row]
			if !(math.Abs(value) < math.MaxFloat64) {
				value = 0
			}
			j.values[p.row][p.index] = value
		}
	}
}

// noise estimates what the rounding of the state x does to variable i over a step of length h. No tolerance
// below that can be met, as when a rate is the small difference of large terms.
func (j *jacobian) noise(i int, x []float64, h float64) float64 {
	const rounding = 0x1p-52
	sensitivity, damping := 0.0, 1/h
	for index, column := range j.columns[i] {
		size := math.Abs(j.values[i][index])
		sensitivity += size * math.Abs(x[column])
		if column == i {
			damping += size
		}
	}
	return rounding * sensitivity / damping
}

// powerRounds is even, so that a mode which oscillates is measured over whole half turns.
const powerRounds = 6

// spectralRadius estimates the fastest rate by the power method, from the direction that it found before.
func (j *jacobian) spectralRadius(first bool) float64 {
	if first {
		for i := range j.fastest {
			j.fastest[i] = math.Sin(float64(1 + i)) // any direction that no symmetry singles out
		}
	}
	growth := 1.0
	for range powerRounds {
		largest := 0.0
		for row, columns := range j.columns {
			total := 0.0
			for index, column := range columns {
				total += j.values[row][index] * j.fastest[column]
			}
			j.change[row] = total
			largest = max(largest, math.Abs(total))
		}
		if !(largest > 0 && largest < math.MaxFloat64) {
			return largest
		}
		for i, value := range j.change {
			j.fastest[i] = value / largest
		}
		growth *= largest
	}
	return math.Pow(growth, 1.0/powerRounds)
}
