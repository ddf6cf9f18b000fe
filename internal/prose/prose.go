// Package prose puts answers into words, so that the terminal and the page agree.
package prose

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/solver"
)

// tableDigits are enough to read a run, and few enough to keep its table narrow.
const tableDigits = 6

// Number rounds x to the nearest, for a table. A bound needs [Up] or [Down].
func Number(x float64) string {
	if x == 0 {
		return "0" // never -0
	}
	return strconv.FormatFloat(x, 'g', tableDigits, 64)
}

// Forever stands for no bound on the jumps.
const Forever = -1

// Asked describes the runs that a result is about.
func Asked(result bmc.Result, options bmc.Options) string {
	if result.Forever || options.AnyDepth {
		return Jumps(options.MinDepth, Forever) + within(options.TimeLimit)
	}
	return Jumps(options.MinDepth, options.MaxDepth) + within(options.TimeLimit)
}

// restrictions words the flags that leave out some runs of a model, to follow [Asked].
func restrictions(options bmc.Options) (text string) {
	if options.Path != nil {
		text += " along the path [" + strings.Join(options.Path, ",") + "]"
	}
	if options.RangesAlways {
		text += " that stays in the declared ranges throughout"
	}
	return text
}

// Jumps describes a range of depths.
func Jumps(least, most int) string {
	if most == Forever && least == 0 {
		return "any number of jumps"
	}
	if most == Forever {
		return fmt.Sprintf("%d or more jumps", least)
	}
	text := fmt.Sprintf("%d jumps", most)
	if most == 1 {
		text = "1 jump"
	}
	if least == most {
		return text
	}
	if least == 0 {
		return "at most " + text
	}
	return fmt.Sprintf("%d to %s", least, text)
}

// Answer returns the sentences that follow the verdict. At most one of the objectives is given.
func Answer(result bmc.Result, options bmc.Options, minimized, maximized string) (sentences []string) {
	switch result.Verdict {
	case solver.Unsat:
		runs := Asked(result, options) + restrictions(options)
		sentences = []string{fmt.Sprintf("No run with %s reaches the goal. This is a proof.", runs)}
		sentences = append(sentences, TimeCovered(result, options))
	case solver.DeltaSat:
		depth := len(result.Witness.Steps) - 1
		sentences = []string{fmt.Sprintf("This run reaches the goal after %s.", Jumps(depth, depth))}
	default:
		sentences = []string{fmt.Sprintf("Neither a proof nor a run was found: %v.", result.Reason)}
		if result.Witness != nil {
			sentences[0] = fmt.Sprintf("This is the best run so far: %v.", result.Reason)
		} else if result.Shortfall != nil {
			sentences = append(sentences, shortfall(*result.Shortfall))
		}
	}
	if result.Objective != nil {
		sentences = append(sentences, Optimum(*result.Objective, minimized+maximized, maximized != ""))
	}
	if result.Witness != nil {
		sentences = append(sentences, Miss(result.Miss, result.NeedsDelta, solver.New(options.Solver).Precision()))
	}
	return sentences
}

// MissBound writes an upper bound on a miss, with two digits.
func MissBound(miss float64) string {
	// Rounding to two digits takes away at most 0.05 in 1.05.
	return fmt.Sprintf("%.2g", miss*1.05)
}

// Miss says how far a witness may be from the exact constraints.
func Miss(miss float64, needsDelta bool, precision float64) string {
	if !needsDelta {
		return fmt.Sprintf("Its miss is at most %s, which is mere rounding (δ = %g).", MissBound(miss), precision)
	}
	return fmt.Sprintf("Its miss is at most %s, within δ = %g but more than rounding, so the witness may not be real. "+
		"Try --precision %s.", MissBound(miss), precision, powerOfTenBelow(miss/10))
}

// Optimum states a value that is reached, and a bound that is not passed. They are rounded
// away from each other, so that the optimum lies between them still.
func Optimum(o solver.Objective, name string, maximized bool) string {
	const digits = 10
	found := fmt.Sprintf("The least value found for %s is %s", name, Up(o.Value, digits))
	bound := "below " + Down(o.Bound, digits)
	if maximized {
		found = fmt.Sprintf("The greatest value found for %s is %s", name, Down(o.Value, digits))
		bound = "above " + Up(o.Bound, digits)
	}
	if math.IsInf(o.Bound, 0) {
		return found + "; no bound is proved."
	}
	return fmt.Sprintf("%s; it is proved never to be %s.", found, bound)
}

// Mode names the modes of step i.
func Mode(trace *bmc.Trace, i int) string {
	names := trace.ModeNames(i)
	for c, component := range trace.Model.Components {
		if component.Name != "" {
			names[c] = component.Name + "." + names[c]
		}
	}
	return strings.Join(names, " ")
}

// besideScale writes x as 0 if it is only rounding beside its variable's other values, unless
// number keeps every digit.
func besideScale(x, scale float64, number func(float64) string) string {
	const rounding = 1e-12
	text := number(x)
	if text == Number(x) && math.Abs(x) < rounding*min(scale, 1) {
		return "0"
	}
	return text
}

// Steps returns the table of a run, with its heading.
func Steps(trace *bmc.Trace, number func(float64) string) [][]string {
	model := trace.Model
	heading := []string{"step"}
	for _, c := range model.Components {
		heading = append(heading, cmp.Or(c.Name, "mode"))
	}
	heading = append(heading, "duration")
	for _, v := range model.Variables {
		heading = append(heading, v.Now.Name())
	}
	labelled := slices.ContainsFunc(trace.Steps, func(s bmc.Step) bool { return s.Labels != nil })
	if labelled {
		heading = append(heading, "labels")
	}
	scales := make([]float64, len(model.Variables))
	for v := range scales {
		scales[v] = scale(trace, v)
	}
	rows := [][]string{heading}
	for i, step := range trace.Steps {
		row := append(append([]string{strconv.Itoa(i)}, trace.ModeNames(i)...), number(step.Duration))
		for v := range step.Start {
			cell := besideScale(step.Start[v], scales[v], number)
			end := besideScale(step.End[v], scales[v], number)
			if end != cell {
				cell += " → " + end
			}
			row = append(row, cell)
		}
		if labelled {
			row = append(row, strings.Join(step.Labels, " "))
		}
		rows = append(rows, row)
	}
	return rows
}

func shortfall(s solver.Shortfall) string {
	sentence := fmt.Sprintf("Taken all at once, the runs could be kept from the goal up to time %.3g", s.Time)
	if s.Flow > 0 {
		sentence += fmt.Sprintf(" after jump %d", s.Flow)
	}
	if s.Blamed == "" {
		return sentence + "."
	}
	return sentence + "; a narrower range for " + s.Blamed + " would help most."
}
