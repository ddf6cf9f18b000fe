package certify

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
)

// A stretch is a part of a flow in which no input changes.
type stretch struct {
	length interval.Interval
	inputs []float64
}

// stretches cuts a flow wherever one of its signals switches. It also returns how far
// the signals leave their ranges, which is infinite if one is malformed.
func (c *Certifier) stretches(integral *expr.Node, duration interval.Interval) (parts []stretch, miss float64) {
	signals := make([]expr.Signal, len(integral.Flow.Inputs))
	copy(signals, c.Signals[integral])
	cuts := []float64{0}
	for i, input := range integral.Flow.Inputs {
		lo, hi := c.term(input.Lo), c.term(input.Hi)
		if !lo.defined || !hi.defined {
			return nil, math.Inf(1)
		}
		if len(signals[i]) == 0 {
			signals[i] = expr.Signal{{Value: lo.Hull(hi.Interval).Mid()}}
		}
		if !isWellFormed(signals[i]) {
			return nil, math.Inf(1)
		}
		for _, piece := range signals[i] {
			miss = max(miss, interval.AddUp(lo.Hi, -piece.Value), interval.AddUp(piece.Value, -hi.Lo))
			if piece.From < duration.Lo {
				cuts = append(cuts, piece.From)
			} else if piece.From < duration.Hi && piece.From > 0 {
				return nil, math.Inf(1) // rounding hides whether the flow gets that far
			}
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for k, from := range cuts {
		end := duration
		if k+1 < len(cuts) {
			end = interval.Point(cuts[k+1])
		}
		part := stretch{length: end}
		if from > 0 {
			part.length = end.Sub(interval.Point(from)).Max(interval.Point(0))
		}
		for _, signal := range signals {
			value, _ := signal.At(from)
			part.inputs = append(part.inputs, value)
		}
		parts = append(parts, part)
	}
	return parts, miss
}

func isWellFormed(signal expr.Signal) bool {
	for k, piece := range signal {
		inOrder := k == 0 && piece.From == 0 || k > 0 && piece.From > signal[k-1].From
		if !inOrder || !(math.Abs(piece.Value) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
