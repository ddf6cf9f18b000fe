package explore

import (
	"fmt"
	"strconv"

	"github.com/dreach-go/dreach/solver"
)

// A Map is the outcome of a sweep.
type Map struct {
	Axes  []Axis
	Cells []Cell
}

// Label names a cell's verdict.
func Label(v solver.Verdict) string {
	return map[solver.Verdict]string{solver.Unsat: "unreachable", solver.DeltaSat: "witness", solver.Unknown: "undecided"}[v]
}

// Range returns the ends of a cell on one axis.
func (m *Map) Range(c Cell, axis int) [2]float64 {
	return [2]float64{m.Axes[axis].At(c.Box[axis][0]), m.Axes[axis].At(c.Box[axis][1])}
}

// Point returns the value on one axis at which a cell's witness starts.
func (m *Map) Point(c Cell, axis int) float64 { return c.Witness.Steps[0].Start[m.Axes[axis].Variable] }

// A Threshold lies between a value up to which, or from which, the goal is proved
// unreachable, and a value that reaches it.
type Threshold struct {
	Unreachable float64 `json:"unreachable"`
	Witness     float64 `json:"witness"`
}

// Thresholds returns those of a map with one axis, in rising order.
func (m *Map) Thresholds() (thresholds []Threshold) {
	var last *Cell
	for _, c := range m.Cells {
		if c.Verdict == solver.Unknown || len(m.Axes) > 1 {
			continue
		}
		if last != nil && last.Verdict == solver.Unsat && c.Verdict == solver.DeltaSat {
			thresholds = append(thresholds, Threshold{m.Range(*last, 0)[1], m.Point(c, 0)})
		} else if last != nil && last.Verdict == solver.DeltaSat && c.Verdict == solver.Unsat {
			thresholds = append(thresholds, Threshold{m.Range(c, 0)[0], m.Point(*last, 0)})
		}
		last = &c
	}
	return thresholds
}

// Sentences sums the map up.
func (m *Map) Sentences() (sentences []string) {
	counts, shares := map[solver.Verdict]int{}, map[solver.Verdict]float64{}
	for _, c := range m.Cells {
		share := 100.0
		for i, a := range m.Axes {
			share *= float64(c.Box[i][1]-c.Box[i][0]) / float64(a.Steps)
		}
		counts[c.Verdict]++
		shares[c.Verdict] += share
	}
	sentences = []string{fmt.Sprintf("%d cell(s), %.4g%% of the space, are proved unreachable; %d (%.4g%%) hold a witness; %d (%.4g%%) are undecided.",
		counts[solver.Unsat], shares[solver.Unsat], counts[solver.DeltaSat], shares[solver.DeltaSat], counts[solver.Unknown], shares[solver.Unknown])}
	for _, t := range m.Thresholds() {
		side := "up to"
		if t.Unreachable > t.Witness {
			side = "from"
		}
		sentences = append(sentences, fmt.Sprintf("Threshold: the goal is unreachable %s %s = %.8g, and reached at %.8g.", side, m.Axes[0].Name, t.Unreachable, t.Witness))
	}
	return append(sentences, "A witness speaks for its point, not for its whole cell.")
}

// Rows returns the table of the cells, with its heading.
func (m *Map) Rows(number func(float64) string) [][]string {
	heading := []string{"verdict"}
	for _, a := range m.Axes {
		heading = append(heading, a.Name+" from", a.Name+" to", a.Name+" of witness")
	}
	rows := [][]string{append(heading, "jumps")}
	for _, c := range m.Cells {
		row, jumps := []string{Label(c.Verdict)}, ""
		for i := range m.Axes {
			point := ""
			if c.Witness != nil {
				point, jumps = number(m.Point(c, i)), strconv.Itoa(len(c.Witness.Steps)-1)
			}
			row = append(row, number(m.Range(c, i)[0]), number(m.Range(c, i)[1]), point)
		}
		rows = append(rows, append(row, jumps))
	}
	return rows
}
