package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/internal/prose"
	"github.com/dreach-go/dreach/solver"
)

// A textReport is for people.
type textReport struct{ *session }

func (textReport) begin() {}

func (r textReport) depth(d bmc.Depth) {
	if !r.quiet {
		fmt.Fprintf(r.out, "depth %d: %v\n", d.Jumps, d.Verdict)
	}
}

func (r textReport) end(result bmc.Result) {
	if r.quiet {
		fmt.Fprintln(r.out, result.Verdict)
		return
	}
	if result.Witness != nil {
		fmt.Fprintln(r.out)
		r.table(result.Witness)
		fmt.Fprintln(r.out)
	}
	fmt.Fprintf(r.out, "%v: %s\n", result.Verdict, strings.Join(prose.Answer(result, r.question, r.minimize, r.maximize), "\n"))
}

func (s *session) table(trace *bmc.Trace) {
	number := prose.Number
	if s.showModel {
		number = func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	}
	s.printTable(prose.Steps(trace, number))
}

func (s *session) printTable(rows [][]string) {
	table := tabwriter.NewWriter(s.out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	_ = table.Flush() // as for all text on standard output
}

func (s *session) printStats(stats solver.Stats) {
	if !s.stats {
		return
	}
	table := tabwriter.NewWriter(s.log, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "time in all\t%v\n", time.Since(s.began).Round(10*time.Microsecond))
	for _, name := range slices.Sorted(maps.Keys(stats.Time)) {
		fmt.Fprintf(table, "time in %s\t%v\n", name, stats.Time[name].Round(10*time.Microsecond))
	}
	for _, name := range slices.Sorted(maps.Keys(stats.Counts)) {
		fmt.Fprintf(table, "%s\t%d\n", name, stats.Counts[name])
	}
	_ = table.Flush() // there is nowhere to report a failure to
}

func finite(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return &x
}
