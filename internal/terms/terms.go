// Package terms holds what the readers and the encoder need of smt terms, beyond
// the public API: walks and substitutions.
//
// Each visits a shared term once, and so takes time in proportion to the graph, not to the
// tree. They assume valid terms. A variable is its pointer, so a substitution captures
// nothing as long as no bound variable is among its keys or free in its values.
package terms

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/solver"
)

// Substitution returns a function that replaces the keys of values in a term. It
// remembers its results, so shared parts stay shared. It takes over the map.
func Substitution(values map[*smt.Term]*smt.Term) func(*smt.Term) *smt.Term {
	var rewrite func(*smt.Term) *smt.Term
	rewrite = func(t *smt.Term) *smt.Term {
		if result := values[t]; result != nil {
			return result
		} else if t == nil || len(t.Args()) == 0 {
			return t
		}
		args := make([]*smt.Term, len(t.Args()))
		for i, a := range t.Args() {
			args[i] = rewrite(a)
		}
		result := t
		switch op, n := t.Op(), len(args)/2; {
		case op == smt.OpForall:
			bindings := slices.Clone(t.Bindings())
			for i, b := range bindings {
				bindings[i].Lo, bindings[i].Hi = rewrite(b.Lo), rewrite(b.Hi)
			}
			result = smt.Forall(bindings, args[0])
		case slices.Equal(args, t.Args()):
		case op == smt.OpIntegral:
			result = smt.Integral(t.Flow(), args[0], args[1:1+n], args[1+n:])
		case op == smt.OpNetwork:
			network, output := t.Network()
			result = network.Output(output, args...)
		case op == smt.OpForallT && len(args) > 2:
			result = smt.ForallTBetween(t.Flow(), args[2], args[0], args[1])
		case op == smt.OpForallT:
			result = smt.ForallT(t.Flow(), args[0], args[1])
		default:
			result = smt.Apply(op, args...)
		}
		values[t] = result
		return result
	}
	return rewrite
}

// Walk calls visit once for each term under the roots, operands and ranges first. It does
// not enter the rates of a flow.
func Walk(visit func(*smt.Term), roots ...*smt.Term) {
	seen := map[*smt.Term]bool{}
	var walk func(*smt.Term)
	walk = func(t *smt.Term) {
		if t == nil || seen[t] {
			return
		}
		seen[t] = true
		for _, a := range t.Args() {
			walk(a)
		}
		for _, b := range t.Bindings() {
			walk(b.Lo)
			walk(b.Hi)
		}
		visit(t)
	}
	for _, r := range roots {
		walk(r)
	}
}

// Variables returns the variables under the roots, in order of appearance.
func Variables(roots ...*smt.Term) []*smt.Term {
	var vars []*smt.Term
	Walk(func(t *smt.Term) {
		if t.Op() == smt.OpVar {
			vars = append(vars, t)
		}
	}, roots...)
	return vars
}

// Approximate returns the value of a term without variables, or NaN if it has none.
func Approximate(t *smt.Term) float64 {
	if t.Op() == smt.OpConst {
		value, _ := t.Value().Float64()
		return value
	}
	return new(solver.Model).Real(t)
}

// Functions returns the functions that both languages know, by their names.
func Functions() map[string]smt.Op { return maps.Clone(functions) }

var functions = map[string]smt.Op{
	"sin": smt.OpSin, "cos": smt.OpCos, "tan": smt.OpTan,
	"asin": smt.OpAsin, "acos": smt.OpAcos, "atan": smt.OpAtan, "atan2": smt.OpAtan2,
	"arcsin": smt.OpAsin, "arccos": smt.OpAcos, "arctan": smt.OpAtan, "arctan2": smt.OpAtan2,
	"sinh": smt.OpSinh, "cosh": smt.OpCosh, "tanh": smt.OpTanh,
	"exp": smt.OpExp, "log": smt.OpLog, "sqrt": smt.OpSqrt,
	"abs": smt.OpAbs, "min": smt.OpMin, "max": smt.OpMax,
}
