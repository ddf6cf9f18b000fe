package smt

import "slices"

// A Binding is a universally quantified variable and its closed range. A nil
// bound leaves that side open.
type Binding struct {
	Var, Lo, Hi *Term
}

// Forall returns the formula that body holds for all values of the bound
// variables. Its one operand is body.
func Forall(bindings []Binding, body *Term) *Term {
	var vars, bounds []*Term
	for _, b := range bindings {
		vars = append(vars, b.Var)
		bounds = append(bounds, b.Lo, b.Hi)
	}
	bounds = slices.DeleteFunc(bounds, func(t *Term) bool { return t == nil })
	for _, err := range []error{distinctVariables("forall", vars), expect("a range", false, bounds...), expect("forall", true, body)} {
		if err != nil {
			return invalid(err)
		}
	}
	return &Term{op: OpForall, sort: Bool, args: []*Term{body}, bindings: slices.Clone(bindings)}
}

// Bindings returns the bound variables of a forall. The caller must not change
// the slice.
func (t *Term) Bindings() []Binding { return t.bindings }
