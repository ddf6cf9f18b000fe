package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

// Text is the report for people.
type Text struct {
	Out                  io.Writer
	Question             bmc.Options
	Minimized, Maximized string // the objective, if there is one
	Quiet                bool   // only the verdict is printed
	EveryDigit           bool   // of the witness is printed
}

// Begin implements [Report].
func (Text) Begin() {}

// Depth implements [Report].
func (r Text) Depth(d bmc.Depth) {
	if !r.Quiet {
		fmt.Fprintf(r.Out, "depth %d: %v\n", d.Jumps, d.Verdict)
	}
}

// End implements [Report].
func (r Text) End(result bmc.Result, _ []string) {
	if r.Quiet {
		fmt.Fprintln(r.Out, result.Verdict)
		return
	}
	if result.Witness != nil {
		fmt.Fprintln(r.Out)
		Table(r.Out, prose.Steps(result.Witness, r.number))
		fmt.Fprintln(r.Out)
		if signals := prose.Signals(result.Witness, r.number, r.EveryDigit); signals != nil {
			Table(r.Out, signals)
			fmt.Fprintln(r.Out)
		}
	}
	sentences := prose.Answer(result, r.Question, r.Minimized, r.Maximized)
	fmt.Fprintf(r.Out, "%v: %s\n", result.Verdict, strings.Join(sentences, "\n"))
	switch claim, conditions := result.Closure.Describe(); {
	case len(conditions) > 0:
		fmt.Fprintf(r.Out, "The proof rests on an invariant. %s:\n  %s\n", claim, strings.Join(conditions, "\n  "))
	case claim != "":
		fmt.Fprintf(r.Out, "%s.\n", claim)
	}
}

func (r Text) number(x float64) string {
	if r.EveryDigit {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return prose.Number(x)
}

// Samples prints how some simulated runs end.
func Samples(w io.Writer, samples []bmc.Sample, arrivals []observe.Arrival, summaryOnly bool) {
	if !summaryOnly {
		Table(w, prose.Samples(samples, arrivals))
	}
	fmt.Fprintln(w, strings.Join(prose.Simulation(arrivals), " "))
}

// Table prints rows with their columns aligned.
func Table(w io.Writer, rows [][]string) {
	const gap = 2
	table := tabwriter.NewWriter(w, 0, 0, gap, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	_ = table.Flush() // as for all text
}

// Stats prints where the time went.
func Stats(w io.Writer, stats solver.Stats, total time.Duration) {
	const shown = 10 * time.Microsecond
	rows := [][]string{{"time in all", total.Round(shown).String()}}
	for _, name := range slices.Sorted(maps.Keys(stats.Time)) {
		rows = append(rows, []string{"time in " + name, stats.Time[name].Round(shown).String()})
	}
	for _, name := range slices.Sorted(maps.Keys(stats.Counts)) {
		rows = append(rows, []string{name, fmt.Sprint(stats.Counts[name])})
	}
	Table(w, rows)
}
