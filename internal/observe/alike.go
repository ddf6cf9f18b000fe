package observe

import (
	"math"
	"slices"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// HasOneStart says whether a model has no inputs, and equations of the form x = … fix the start of every variable.
func HasOneStart(model *drh.Model) bool {
	if len(model.Inputs) > 0 {
		return false
	}
	// An equation fixes its variable once all the variables on its other side are fixed.
	type equation struct {
		variable *smt.Term
		waitsFor int
	}
	var ready []*smt.Term
	readers := map[*smt.Term][]*equation{}
	for _, part := range Conjuncts(model.Init) {
		for side, x := range part.Args() {
			if part.Op() != smt.OpEq || x.Op() != smt.OpVar {
				continue
			}
			others := terms.Variables(part.Args()[1-side])
			e := &equation{x, len(others)}
			for _, other := range others {
				readers[other] = append(readers[other], e)
			}
			if others == nil {
				ready = append(ready, x)
			}
		}
	}
	for _, v := range model.Variables {
		if lo, hi := v.Range.Bounds(); lo == hi {
			ready = append(ready, v.Now)
		}
	}
	fixed := map[*smt.Term]bool{}
	for i := 0; i < len(ready); i++ {
		if fixed[ready[i]] {
			continue
		}
		fixed[ready[i]] = true
		for _, e := range readers[ready[i]] {
			e.waitsFor--
			if e.waitsFor == 0 {
				ready = append(ready, e.variable)
			}
		}
	}
	return len(fixed) == len(model.Variables)
}

// Conjuncts returns the parts of a formula that must all hold.
func Conjuncts(f *smt.Term) (parts []*smt.Term) {
	seen := map[*smt.Term]bool{}
	var collect func(*smt.Term)
	collect = func(f *smt.Term) {
		if seen[f] {
			return
		}
		seen[f] = true
		if f.Op() != smt.OpAnd {
			parts = append(parts, f)
			return
		}
		for _, part := range f.Args() {
			collect(part)
		}
	}
	collect(f)
	return parts
}

// HasNoJumps says whether every run is one flow.
func HasNoJumps(model *drh.Model) bool {
	return !slices.ContainsFunc(model.Components, func(c drh.Component) bool {
		return c.Entries != nil || len(c.Modes[c.Start].Jumps) > 0
	})
}

// alike is the relative difference that no picture shows, and that the end of a sample's last flow may have.
const alike = 1e-3

// AreAlike says whether all samples are the same run.
func AreAlike(samples []bmc.Sample) bool {
	for i := 1; i < len(samples); i++ {
		slack := alike * Duration(&samples[0].Trace) / float64(max(len(samples[0].Steps), 1))
		same := func(a, b bmc.Step) bool {
			return slices.Equal(a.Modes, b.Modes) && math.Abs(a.Duration-b.Duration) <= slack &&
				slices.EqualFunc(a.Start, b.Start, areClose)
		}
		if !slices.EqualFunc(samples[0].Steps, samples[i].Steps, same) {
			return false
		}
	}
	return true
}

func areClose(a, b float64) bool {
	return math.Abs(a-b) <= alike*min(math.Abs(a), math.Abs(b))+sameValue
}
