package bmc

import (
	"maps"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A clock is a variable that counts all time: its rate is always 1, and no jump sets it.
type clock struct {
	variable int
	deadline *smt.Term // its value when the time limit is reached
}

// timed returns the model with a clock for a limit on time. One of the model's own serves if it can,
// since the solver then sees at once how the limit bears on the guards that read it.
func timed(model *drh.Model, limit *big.Rat) (*drh.Model, *clock) {
	rates := steadyRates(model)
	setters := newSharing(model).setters
	starts := fixedStarts(model.Init)
	for v, variable := range model.Variables {
		start := starts[variable.Now]
		if start != nil && setters[v] == 0 && rates[v] != nil && rates[v].Cmp(big.NewRat(1, 1)) == 0 {
			return model, &clock{v, smt.Const(new(big.Rat).Add(start, limit))}
		}
	}
	return withClock(model), &clock{len(model.Variables), smt.Const(limit)}
}

// steadyRates returns, by variable, the rate if it is written as the same number in all modes, and
// otherwise nil.
func steadyRates(model *drh.Model) []*big.Rat {
	rates := make([]*big.Rat, len(model.Variables))
	for v := range rates {
		rates[v] = new(big.Rat)
	}
	for _, component := range model.Components {
		first := component.Modes[0].Rates
		for _, mode := range component.Modes {
			for _, mentioned := range []map[int]*smt.Term{first, mode.Rates} {
				for v := range mentioned {
					if !isSameNumber(first[v], mode.Rates[v]) {
						rates[v] = nil
					}
				}
			}
		}
		for v, rate := range first {
			if rates[v] != nil {
				rates[v].Add(rates[v], rate.Value())
			}
		}
	}
	return rates
}

func isSameNumber(a, b *smt.Term) bool {
	if isZero(a) || isZero(b) {
		return isZero(a) && isZero(b)
	}
	return a.Op() == smt.OpConst && b.Op() == smt.OpConst && a.Value().Cmp(b.Value()) == 0
}

// fixedStarts returns the variables that a conjunct of init sets equal to a number.
func fixedStarts(init *smt.Term) map[*smt.Term]*big.Rat {
	starts := map[*smt.Term]*big.Rat{}
	for _, f := range terms.Conjuncts(init) {
		if f.Op() != smt.OpEq {
			continue
		}
		for side, x := range f.Args() {
			if value := f.Args()[1-side]; x.Op() == smt.OpVar && value.Op() == smt.OpConst {
				starts[x] = value.Value()
			}
		}
	}
	return starts
}

// withClock returns the model with one more variable, which counts all time from 0.
func withClock(model *drh.Model) *drh.Model {
	name := "elapsed"
	for slices.ContainsFunc(model.Variables, func(v drh.Variable) bool { return v.Now.Name() == name }) {
		name += "_"
	}
	zero := smt.Ratio(0, 1)
	elapsed := drh.Variable{Now: smt.Var(name, smt.Real), Next: smt.Var(name+"'", smt.Real), Range: drh.Range{Lo: zero}}
	modes := slices.Clone(model.Components[0].Modes)
	for m, mode := range modes {
		modes[m].Rates = map[int]*smt.Term{len(model.Variables): smt.Ratio(1, 1)}
		maps.Copy(modes[m].Rates, mode.Rates)
	}
	clocked := *model
	clocked.Variables = append(slices.Clip(model.Variables), elapsed)
	clocked.Init = smt.And(model.Init, smt.Eq(elapsed.Now, zero))
	clocked.Components = slices.Clone(model.Components)
	clocked.Components[0].Modes = modes
	return &clocked
}

// clocked returns the steps of a trace as the encoder's model has them: with the clock, if it adds one.
func (e *encoder) clocked(steps []Step) []Step {
	if e.model == e.asked {
		return steps
	}
	steps = slices.Clone(steps)
	elapsed := 0.0
	for i, step := range steps {
		steps[i].Start = append(slices.Clip(step.Start), elapsed)
		elapsed += step.Duration
		steps[i].End = append(slices.Clip(step.End), elapsed)
	}
	return steps
}
