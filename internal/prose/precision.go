package prose

import (
	"fmt"
	"math"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

const (
	// noticeable is the share of a variable's size from which a slack of δ changes a run's story.
	noticeable = 0.1

	// fitting is the share of a variable's size that is suggested for δ, as the default is of 1.
	fitting = 1e-3
)

// WidePrecision warns if δ, which is absolute, is wide beside the values of some variable:
// beside all that a variable of the goal can be, beside the range of any variable if there is
// a witness, and beside that witness's own values if it needs δ. It names the smallest.
func WidePrecision(model *drh.Model, result bmc.Result, precision float64) []string {
	inGoal := map[*smt.Term]bool{}
	for _, goal := range model.Goals {
		for _, v := range terms.Variables(goal.Formula) {
			inGoal[v] = true
		}
	}
	smallest := math.Inf(1)
	var beside string
	consider := func(size, share float64, what string, v drh.Variable) {
		if size > 0 && size < smallest && precision > share*size {
			smallest = size
			beside = fmt.Sprintf(what, v.Now.Name(), Number(size))
		}
	}
	for i, v := range model.Variables {
		const declared = "the declared range of %q, which spans %s"
		lo, hi := v.Range.Bounds()
		switch {
		case result.Witness != nil && result.NeedsDelta:
			consider(hi-lo, noticeable, declared, v)
			consider(scale(result.Witness, i), noticeable, "the values of %q, which are about %s in this run", v)
		case result.Witness != nil || inGoal[v.Now] && precision > max(-lo, hi):
			consider(hi-lo, 1, declared, v)
		}
	}
	if beside == "" {
		return nil
	}
	return []string{fmt.Sprintf("δ = %g is wide beside %s; use --precision %s, or units in which values are near 1",
		precision, beside, powerOfTenBelow(fitting*smallest))}
}

func powerOfTenBelow(x float64) string {
	return fmt.Sprintf("%.0e", math.Pow(10, math.Floor(math.Log10(x))))
}

// scale is the greatest magnitude of a variable at the ends of a run's flows.
func scale(trace *bmc.Trace, variable int) (size float64) {
	for _, step := range trace.Steps {
		size = max(size, math.Abs(step.Start[variable]), math.Abs(step.End[variable]))
	}
	return size
}
