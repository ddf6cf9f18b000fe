package smt

import "fmt"

// Input returns a new input: a variable that, in the rates of a flow, stands for any
// measurable function of time with values from lo to hi. Each integral has functions of
// its own. The bounds must hold no variable, and an input may occur nowhere but in rates.
func Input(name string, lo, hi *Term) *Term {
	if err := expect(fmt.Sprintf("the range of the input %q", name), false, lo, hi); err != nil {
		return invalid(err)
	}
	return &Term{op: OpVar, sort: Real, name: name, limits: &[2]*Term{lo, hi}}
}

// InputRange returns the bounds of an input, and nil for any other term.
func (t *Term) InputRange() (lo, hi *Term) {
	if t.limits == nil {
		return nil, nil
	}
	return t.limits[0], t.limits[1]
}

// Inputs returns the inputs in the rates of f, in order of appearance.
func (f *Flow) Inputs() []*Term {
	if f.check() != nil {
		return nil
	}
	var inputs []*Term
	seen := map[*Term]bool{}
	var collect func([]*Term)
	collect = func(terms []*Term) {
		for _, t := range terms {
			if seen[t] {
				continue
			}
			seen[t] = true
			if t.limits != nil {
				inputs = append(inputs, t)
			}
			collect(t.args)
		}
	}
	collect(f.rates)
	return inputs
}
