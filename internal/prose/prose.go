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

// Number rounds x for a table. What is zero but for rounding shows as 0.
func Number(x float64) string {
	if math.Abs(x) < 1e-12 {
		return "0"
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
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

// Jumps describes a range of depths.
func Jumps(least, most int) string {
	if most == Forever && least == 0 {
		return "any number of jumps"
	} else if most == Forever {
		return fmt.Sprintf("%d or more jumps", least)
	}
	text := fmt.Sprintf("%d jumps", most)
	if most == 1 {
		text = "1 jump"
	}
	if least == most {
		return text
	} else if least == 0 {
		return "at most " + text
	}
	return fmt.Sprintf("%d to %s", least, text)
}

// Answer returns the sentences that follow the verdict. At most one of the objectives is given.
func Answer(result bmc.Result, options bmc.Options, minimized, maximized string) (sentences []string) {
	switch result.Verdict {
	case solver.Unsat:
		sentences = []string{fmt.Sprintf("No run with %s reaches the goal. This is a proof.", Asked(result, options))}
		sentences = append(sentences, TimeCovered(result, options))
	case solver.DeltaSat:
		depth := len(result.Witness.Steps) - 1
		sentences = []string{fmt.Sprintf("This run reaches the goal after %s.", Jumps(depth, depth))}
	default:
		sentences = []string{fmt.Sprintf("Neither a proof nor a run was found: %v.", result.Reason)}
		if result.Witness != nil {
			sentences[0] = fmt.Sprintf("This is the best run so far: %v.", result.Reason)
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

// Miss says how far a witness may be from the exact constraints.
func Miss(miss float64, needsDelta bool, precision float64) string {
	shown := miss * 1.05 // so that two digits still bound it
	if miss < 1e-16 {
		shown = 1e-16
	}
	if !needsDelta {
		return fmt.Sprintf("Its miss is at most %.2g, which is mere rounding (δ = %g).", shown, precision)
	}
	return fmt.Sprintf("Its miss is at most %.2g, within δ = %g but more than rounding, so the witness may not be real. Try --precision %.0e.",
		shown, precision, math.Pow(10, math.Floor(math.Log10(miss))-1))
}

// Optimum states a value that is reached, and a bound that is not passed.
func Optimum(o solver.Objective, name string, maximized bool) string {
	extreme, side := "least", "below"
	if maximized {
		extreme, side = "greatest", "above"
	}
	found := fmt.Sprintf("The %s value found for %s is %.10g", extreme, name, o.Value)
	if math.IsInf(o.Bound, 0) {
		return found + "; no bound is proved."
	}
	bound := o.Bound + math.Copysign(1e-9*o.Bound, o.Bound-o.Value) // so that ten digits still bound it
	return fmt.Sprintf("%s; it is proved never to be %s %.10g.", found, side, bound)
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

// SamplesProveNothing goes with every simulation.
const SamplesProveNothing = "These runs are samples. They prove nothing about the others."

// Samples returns the table of some simulated runs, with its heading.
func Samples(samples []bmc.Sample) [][]string {
	rows := [][]string{{"run", "jumps", "time", "last mode", "it ends because"}}
	for i, s := range samples {
		total, mode := 0.0, ""
		for k, step := range s.Steps {
			total, mode = total+step.Duration, Mode(&s.Trace, k)
		}
		rows = append(rows, []string{strconv.Itoa(i), strconv.Itoa(max(len(s.Steps)-1, 0)), Number(total), mode, s.Ending})
	}
	return rows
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
	rows := [][]string{heading}
	for i, step := range trace.Steps {
		row := append(append([]string{strconv.Itoa(i)}, trace.ModeNames(i)...), number(step.Duration))
		for v := range step.Start {
			cell := number(step.Start[v])
			if end := number(step.End[v]); end != cell {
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
