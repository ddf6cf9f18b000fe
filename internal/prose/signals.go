package prose

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/bmc"
)

// shownPieces is how many pieces of a signal fit on a line.
const shownPieces = 5

// Signals returns a table of the inputs of a run, or nil if its model has none. Unless
// it is to be whole, it cuts long signals short.
func Signals(trace *bmc.Trace, number func(float64) string, whole bool) [][]string {
	if len(trace.Model.Inputs) == 0 {
		return nil
	}
	rows := [][]string{{"step", "input", "value, from the time since the step began"}}
	for i, step := range trace.Steps {
		for k, signal := range step.Inputs {
			var pieces []string
			for _, piece := range signal {
				if len(pieces) == shownPieces && !whole {
					pieces = append(pieces, fmt.Sprintf("and %d more", len(signal)-shownPieces))
					break
				}
				pieces = append(pieces, number(piece.Value)+" from "+number(piece.From))
			}
			rows = append(rows, []string{strconv.Itoa(i), trace.Model.Inputs[k].Var.Name(), strings.Join(pieces, ", ")})
		}
	}
	return rows
}
