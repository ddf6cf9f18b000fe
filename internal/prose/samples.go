package prose

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/observe"
)

// Simulation returns the sentences that sum up some samples. The arrivals are nil if there is no goal.
func Simulation(arrivals []observe.Arrival) []string {
	const caveat = "These runs are samples. They prove nothing about the others."
	reached := 0
	for _, a := range arrivals {
		if a.Reached {
			reached++
		}
	}
	switch total := len(arrivals); {
	case total == 0:
		return []string{caveat}
	case total == 1 && reached == 1:
		return []string{"The run reaches the goal.", caveat}
	case reached == 0:
		return []string{"No run is seen to reach the goal.", caveat}
	case reached == total:
		return []string{fmt.Sprintf("All %d runs reach the goal.", total), caveat}
	case reached == 1:
		return []string{fmt.Sprintf("1 of the %d runs reaches the goal.", total), caveat}
	default:
		return []string{fmt.Sprintf("%d of the %d runs reach the goal.", reached, total), caveat}
	}
}

// Samples returns the table of some simulated runs, with its heading.
func Samples(samples []bmc.Sample, arrivals []observe.Arrival) [][]string {
	const goalColumn = 4
	rows := [][]string{{"run", "jumps", "time", "last mode", "it ends because"}}
	for i, s := range samples {
		jumps, mode := max(len(s.Steps)-1, 0), ""
		if len(s.Steps) > 0 {
			mode = Mode(&s.Trace, jumps)
		}
		duration := Number(observe.Duration(&s.Trace))
		rows = append(rows, []string{strconv.Itoa(i), strconv.Itoa(jumps), duration, mode, s.Ending})
	}
	if arrivals == nil {
		return rows
	}
	rows[0] = slices.Insert(rows[0], goalColumn, "reaches the goal")
	for i, a := range arrivals {
		when := "no"
		if a.Reached {
			when = "at time " + Number(a.Time)
		}
		rows[i+1] = slices.Insert(rows[i+1], goalColumn, when)
	}
	return rows
}
