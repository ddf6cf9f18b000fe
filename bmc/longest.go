package bmc

import (
	"math"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// The bounds in this file tell the user how much time a verdict speaks of. No verdict rests on them, so
// they are computed in floating point.

// longest returns a time that no run of that many flows outlasts.
func (e *encoder) longest(flows int) float64 {
	stays := longestStays(e.model)
	total := 0.0
	for i := 0; i < flows && e.hasPath(i); i++ {
		flow := math.Inf(1)
		for c, modes := range e.step(i).possible {
			stay := 0.0
			for _, m := range modes {
				stay = max(stay, stays[c][m])
			}
			flow = min(flow, stay)
		}
		total += flow
	}
	return min(total, e.lifetime())
}

// lifetime returns a time that no run outlasts, however many jumps it makes.
func (e *encoder) lifetime() float64 {
	longest := math.Inf(1)
	if e.options.TimeLimit != nil {
		longest, _ = e.options.TimeLimit.Float64()
	}
	setters := newSharing(e.model).setters
	starts := fixedStarts(e.model.Init)
	for v, rate := range steadyRates(e.model) {
		if rate == nil || rate.Sign() <= 0 || setters[v] > 0 {
			continue
		}
		lo, hi := ends(e.model.Variables[v].Range)
		if start := starts[e.model.Variables[v].Now]; start != nil {
			lo, _ = start.Float64()
		}
		speed, _ := rate.Float64()
		longest = min(longest, max(hi-lo, 0)/speed)
	}
	return longest
}

// longestStays returns, by component and mode, a time that no flow outlasts. It knows the range of
// time, and the variables that rise at a constant rate toward the end of their range or an invariant.
func longestStays(model *drh.Model) [][]float64 {
	_, longestFlow := ends(model.Time)
	drivers := countDrivers(model)
	stays := make([][]float64, len(model.Components))
	for c, component := range model.Components {
		for _, mode := range component.Modes {
			stay := longestFlow
			ceilings := ceilings(mode.Invariant)
			for v, rate := range mode.Rates {
				if drivers[v] > 1 || rate.Op() != smt.OpConst || rate.Value().Sign() <= 0 {
					continue
				}
				lo, hi := ends(model.Variables[v].Range)
				if ceiling, ok := ceilings[model.Variables[v].Now]; ok {
					hi = min(hi, ceiling)
				}
				stay = min(stay, max(hi-lo, 0)/terms.Approximate(rate))
			}
			stays[c] = append(stays[c], stay)
		}
	}
	return stays
}

// countDrivers returns, by variable, how many components give it a rate.
func countDrivers(model *drh.Model) []int {
	drivers := make([]int, len(model.Variables))
	for _, component := range model.Components {
		driven := map[int]bool{}
		for _, mode := range component.Modes {
			for v, rate := range mode.Rates {
				if !isZero(rate) && !driven[v] {
					driven[v] = true
					drivers[v]++
				}
			}
		}
	}
	return drivers
}

// ceilings returns the variables that a conjunct of f keeps below a number.
func ceilings(f *smt.Term) map[*smt.Term]float64 {
	found := map[*smt.Term]float64{}
	for _, atom := range terms.Conjuncts(f) {
		var x, bound *smt.Term
		switch atom.Op() {
		case smt.OpLe, smt.OpLt:
			x, bound = atom.Args()[0], atom.Args()[1]
		case smt.OpGe, smt.OpGt:
			x, bound = atom.Args()[1], atom.Args()[0]
		default:
			continue
		}
		if x.Op() != smt.OpVar || terms.Variables(bound) != nil {
			continue
		}
		if old, seen := found[x]; !seen || terms.Approximate(bound) < old {
			found[x] = terms.Approximate(bound)
		}
	}
	return found
}

// ends returns a range in floating point.
func ends(r drh.Range) (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	if r.Lo != nil {
		lo = terms.Approximate(r.Lo)
	}
	if r.Hi != nil {
		hi = terms.Approximate(r.Hi)
	}
	return lo, hi
}
