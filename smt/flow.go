package smt

import (
	"errors"
	"fmt"
	"slices"
)

// A Flow is an autonomous system of differential equations. It is immutable,
// and identified by its pointer.
type Flow struct {
	vars, rates []*Term
	err         error
}

// NewFlow returns the system d vars[i]/dt = rates[i]. The variables are only
// formal names. Any other variable in a rate is constant along the flow, at the
// value it has in the rest of the formula, unless it is an [Input].
func NewFlow(vars, rates []*Term) *Flow {
	f := &Flow{vars: slices.Clone(vars), rates: slices.Clone(rates)}
	if len(vars) != len(rates) {
		f.err = fmt.Errorf("a flow has %d variables, but %d rates", len(vars), len(rates))
	} else if f.err = distinctVariables("a flow", vars); f.err == nil {
		f.err = expect("a flow", false, slices.Concat(vars, rates)...)
	}
	return f
}

// Vars returns the variables of f. The caller must not change the slice.
func (f *Flow) Vars() []*Term { return f.vars }

// Rates returns the rate of each variable of f. The caller must not change the
// slice.
func (f *Flow) Rates() []*Term { return f.rates }

func (f *Flow) check() error {
	if f == nil {
		return errors.New("a flow is missing")
	}
	return f.err
}

func distinctVariables(user string, vars []*Term) error {
	seen := make(map[*Term]bool, len(vars))
	for _, v := range vars {
		switch err := v.Err(); {
		case err != nil:
			return err
		case v.op != OpVar:
			return fmt.Errorf("%s needs a variable, but has another term", user)
		case v.limits != nil:
			return fmt.Errorf("%s needs a variable, but has the input %q", user, v.name)
		case seen[v]:
			return fmt.Errorf("%s names %q twice", user, v.name)
		}
		seen[v] = true
	}
	return nil
}

// Integral returns the atom that holds if duration ≥ 0 and a solution of f leads
// from start to end in that time. The vectors match the variables of f by
// position. A negated integral constrains nothing.
//
// The operands of the result are duration, then start, then end.
func Integral(f *Flow, duration *Term, start, end []*Term) *Term {
	if err := f.check(); err != nil {
		return invalid(err)
	}
	if len(start) != len(f.vars) || len(end) != len(f.vars) {
		return invalid(fmt.Errorf("the flow has %d variables, but the integral starts with %d and ends with %d",
			len(f.vars), len(start), len(end)))
	}
	args := slices.Concat([]*Term{duration}, start, end)
	if err := expect("integral", false, args...); err != nil {
		return invalid(err)
	}
	return &Term{op: OpIntegral, sort: Bool, args: args, flow: f}
}

// ForallT returns the atom that says that body holds all along a flow. It binds
// to each true integral of f whose end vector holds all variables of body, which
// there stand for the moving state. If it binds to none, it constrains nothing.
//
// The operands of the result are duration, then body. The duration is only
// printed; that of the integral counts.
func ForallT(f *Flow, duration, body *Term) *Term {
	for _, err := range []error{f.check(), expect("the duration of forall_t", false, duration), expect("forall_t", true, body)} {
		if err != nil {
			return invalid(err)
		}
	}
	return &Term{op: OpForallT, sort: Bool, args: []*Term{duration, body}, flow: f}
}

// ForallTBetween is like [ForallT], but speaks only of the times in the closed range
// from one time to another, counted from the start of the flow, that the flow lasts for.
// Where it binds and one of the two is undefined, it and its negation are both false.
//
// The operands of the result are to, then body, then from.
func ForallTBetween(f *Flow, from, to, body *Term) *Term {
	atom := ForallT(f, to, body)
	if atom.Err() != nil {
		return atom
	}
	if err := expect("the start of forall_t", false, from); err != nil {
		return invalid(err)
	}
	atom.args = append(atom.args, from)
	return atom
}

// Flow returns the flow of an integral or a forall_t, and nil for any other term.
func (t *Term) Flow() *Flow { return t.flow }
