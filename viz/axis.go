package viz

import (
	"math"
	"strconv"
	"strings"
)

// A span is a closed interval. It is empty if its ends are out of order.
type span [2]float64

var (
	nothing    = span{math.Inf(1), math.Inf(-1)}
	everything = span{math.Inf(-1), math.Inf(1)}
)

func (s span) isEmpty() bool       { return !(s[0] <= s[1]) }
func (s span) length() float64     { return s[1] - s[0] }
func (s span) middle() float64     { return s[0]/2 + s[1]/2 }
func (s span) join(t span) span    { return span{min(s[0], t[0]), max(s[1], t[1])} }
func (s span) meet(t span) span    { return span{max(s[0], t[0]), min(s[1], t[1])} }
func (s span) with(x float64) span { return s.join(span{x, x}) }

// isDrawable rules out NaN, and values whose differences would overflow.
func isDrawable(x float64) bool { return math.Abs(x) < 1e300 }

// An axis maps values to positions from 0 to 1.
type axis struct {
	label string
	span
	logarithmic bool
	rows        []string // if it has these in place of numbers; row i spans from i to i + 1
}

const (
	// padding is the share of an axis that stays free at each end.
	padding = 0.06

	// roundingNoise is the relative spread below which values count as one, and are drawn flat.
	roundingNoise = 1e-10
)

// paddedAxis returns a linear axis with some room around the values.
func paddedAxis(label string, values span) axis {
	margin := padding * values.length()
	size := max(-values[0], values[1])
	switch {
	case values.isEmpty() || size < 1e-300:
		return axis{label: label, span: span{-1, 1}}
	case values.length() <= roundingNoise*size:
		margin = size / 10
	}
	return axis{label: label, span: span{values[0] - margin, values[1] + margin}}
}

// decadeAxis returns a logarithmic axis of whole decades, with some room above the values.
func decadeAxis(label string, values span) axis {
	lo := math.Pow10(int(math.Floor(math.Log10(values[0]))))
	hi := math.Pow10(int(math.Ceil(math.Log10(values[1]) + padding)))
	return axis{label: label, span: span{lo, hi}, logarithmic: true}
}

// position puts a value that is beyond an end at that end.
func (a axis) position(x float64) float64 {
	x = min(max(x, a.span[0]), a.span[1])
	if a.logarithmic {
		return math.Log(x/a.span[0]) / math.Log(a.span[1]/a.span[0])
	}
	return (x - a.span[0]) / a.length()
}

type tick struct {
	value float64
	label string
}

// ticks returns at most about that many round values, whose labels all differ.
func (a axis) ticks(most int) (ticks []tick) {
	switch {
	case a.rows != nil:
		for i, row := range a.rows {
			ticks = append(ticks, tick{float64(i) + 0.5, row})
		}
		return ticks
	case a.logarithmic:
		return a.decades(most)
	}
	exponent := int(math.Floor(math.Log10(a.length() / float64(most))))
	step := math.Pow10(exponent)
	for _, factor := range []float64{2, 2.5, 2} {
		if a.length()/step > float64(most) {
			step *= factor
		}
	}
	// The slack keeps a tick that rounding would push just off an end.
	const slack = 1e-6
	first, last := math.Ceil(a.span[0]/step-slack), math.Floor(a.span[1]/step+slack)
	size := max(-a.span[0], a.span[1])
	for k := range int(last-first) + 1 {
		value := (first + float64(k)) * step
		ticks = append(ticks, tick{value, tickLabel(value, size, exponent)})
	}
	return ticks
}

func (a axis) decades(most int) (ticks []tick) {
	first, last := int(math.Round(math.Log10(a.span[0]))), int(math.Round(math.Log10(a.span[1])))
	stride := (last - first + most - 1) / most
	size := a.span[1]
	if a.span[0] < smallestPlain {
		size = a.span[0]
	}
	for exponent := first; exponent <= last; exponent++ {
		if exponent%stride == 0 {
			value := math.Pow10(exponent)
			ticks = append(ticks, tick{value, tickLabel(value, size, exponent)})
		}
	}
	return ticks
}

// An axis of a size between these has labels with no exponent.
const smallestPlain, largestPlain = 1e-3, 999_999

// tickLabel writes a value down to the digit of 10^exponent. The size of its axis decides the notation.
func tickLabel(value, size float64, exponent int) string {
	if value == 0 {
		return "0"
	}
	digits := max(int(math.Floor(math.Log10(math.Abs(value))))-exponent, 0) + 1
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits, 64), 64)
	text := strconv.FormatFloat(value, 'f', -1, 64)
	if (size < smallestPlain || size > largestPlain) && value != 1 {
		text = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(value, 'e', -1, 64))
	}
	return strings.ReplaceAll(text, "-", "−")
}
