package explore

import (
	"fmt"
	"math"
	"strconv"

	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

// A Map is the outcome of a sweep.
type Map struct {
	Axes  []Axis
	Cells []Cell
}

// Label names a cell's verdict.
func Label(v solver.Verdict) string {
	switch v {
	case solver.Unsat:
		return "unreachable"
	case solver.DeltaSat:
		return "witness"
	}
	return "undecided"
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

	proved     [2]float64 // the stretch of unreachable cells that ends at Unreachable
	needsDelta bool
}

// Thresholds returns those of a map with one axis, in rising order.
func (m *Map) Thresholds() (thresholds []Threshold) {
	if len(m.Axes) > 1 {
		return nil
	}
	stretches := m.stretches()
	for i := 1; i < len(stretches); i++ {
		below, above := stretches[i-1], stretches[i]
		switch {
		case below.Verdict == solver.Unsat && above.Verdict == solver.DeltaSat:
			proved := m.Range(below, 0)
			thresholds = append(thresholds, Threshold{proved[1], m.Point(above, 0), proved, above.NeedsDelta})
		case below.Verdict == solver.DeltaSat && above.Verdict == solver.Unsat:
			proved := m.Range(above, 0)
			thresholds = append(thresholds, Threshold{proved[0], m.Point(below, 0), proved, below.NeedsDelta})
		}
	}
	return thresholds
}

// stretches returns the decided cells of a map with one axis, with the unreachable ones that
// touch joined.
func (m *Map) stretches() (joined []Cell) {
	for _, c := range m.Cells {
		last := len(joined) - 1
		switch {
		case c.Verdict == solver.Unknown:
		case c.Verdict == solver.Unsat && last >= 0 && joined[last].Verdict == solver.Unsat &&
			joined[last].Box[0][1] == c.Box[0][0]:
			joined[last].Box = Box{{joined[last].Box[0][0], c.Box[0][1]}}
		default:
			joined = append(joined, c)
		}
	}
	return joined
}

// shareDigits are enough for a percentage.
const shareDigits = 4

// Findings says how much of the space has which verdict, and where the thresholds are.
func (m *Map) Findings() []string {
	counts := map[solver.Verdict]int{}
	shares := map[solver.Verdict]float64{}
	for _, c := range m.Cells {
		counts[c.Verdict]++
		shares[c.Verdict] += c.Box.percentOf(m.Axes)
	}
	findings := []string{fmt.Sprintf(
		"%d cell(s), %s%% of the space, are proved unreachable; %d (%s%%) hold a witness; %d (%s%%) are undecided.",
		counts[solver.Unsat], prose.Down(shares[solver.Unsat], shareDigits),
		counts[solver.DeltaSat], prose.Down(shares[solver.DeltaSat], shareDigits),
		counts[solver.Unknown], prose.Up(shares[solver.Unknown], shareDigits),
	)}
	for _, t := range m.Thresholds() {
		findings = append(findings, t.sentence(m.Axes[0]))
	}
	return findings
}

// sentence rounds the ends of what is unreachable inward, and the witness away from them.
func (t Threshold) sentence(a Axis) string {
	digits := a.digits()
	from := "from " + a.Name + " = " + prose.Up(t.proved[0], digits)
	upTo := "up to " + a.Name + " = " + prose.Down(t.proved[1], digits)
	stretch := from + " " + upTo
	switch {
	case t.proved[0] == a.Lo:
		stretch = upTo
	case t.proved[1] == a.Hi:
		stretch = from
	}
	witness := prose.Down(t.Witness, digits)
	if t.Unreachable == t.proved[1] {
		witness = prose.Up(t.Witness, digits)
	}
	reached := "reached"
	if t.needsDelta {
		reached = "reached to within δ"
	}
	return fmt.Sprintf("Threshold: the goal is unreachable %s, and %s at %s.", stretch, reached, witness)
}

// digits returns how many it takes for rounding to move a value by a small part of a step.
func (a Axis) digits() int {
	const fewest, beyondAStep = 8, 3
	step := (a.Hi - a.Lo) / float64(a.Steps)
	toAStep := math.Ceil(math.Log10(max(-a.Lo, a.Hi)) - math.Log10(step))
	return max(fewest, int(toAStep)+beyondAStep)
}

// Sentences sums the map up.
func (m *Map) Sentences() []string {
	sentences := m.Findings()
	doubtful := 0
	for _, c := range m.Cells {
		if c.NeedsDelta {
			doubtful++
		}
	}
	if doubtful > 0 {
		sentences = append(sentences, fmt.Sprintf("%d witness(es) miss by more than rounding, so they may not be real. "+
			"Try a smaller --precision.", doubtful))
	}
	return append(sentences, "A witness speaks for its point, not for its whole cell.")
}

// Rows returns the table of the cells, with its heading. Where number would move an end of a
// cell outward, that end gets all its digits.
func (m *Map) Rows(number func(float64) string) [][]string {
	heading := []string{"verdict"}
	for _, a := range m.Axes {
		heading = append(heading, a.Name+" from", a.Name+" to", a.Name+" of witness")
	}
	rows := [][]string{append(heading, "jumps")}
	for _, c := range m.Cells {
		row := []string{Label(c.Verdict)}
		var point, jumps string
		for i := range m.Axes {
			if c.Witness != nil {
				point = number(m.Point(c, i))
				jumps = strconv.Itoa(len(c.Witness.Steps) - 1)
			}
			ends := m.Range(c, i)
			row = append(row, inside(ends, ends[0], number), inside(ends, ends[1], number), point)
		}
		rows = append(rows, append(row, jumps))
	}
	return rows
}

// inside writes x so that it reads back as a number between the ends.
func inside(ends [2]float64, x float64, write func(float64) string) string {
	text := write(x)
	read := number(text)
	if ends[0] <= read && read <= ends[1] {
		return text
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
