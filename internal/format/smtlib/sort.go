package smtlib

import (
	"fmt"
	"slices"

	"github.com/dreach-go/dreach/smt"
)

// A sortDefinition makes a name stand for a basic sort, or for one of its parameters.
// A later one hides an earlier one.
type sortDefinition struct {
	name       string
	parameters []string
	result     string
	level      int // of push
}

var basicSorts = map[string]smt.Sort{"Real": smt.Real, "Int": smt.Int, "Bool": smt.Bool, "Binary": smt.Int}

func isBasicSort(name string) bool {
	_, basic := basicSorts[name]
	return basic
}

func (r *Reader) defineSort() {
	name := r.symbol()
	if isBasicSort(name.text) {
		fail(name.at, fmt.Sprintf("the sort %s cannot be defined anew", name.text))
	}
	d := sortDefinition{name: name.text, level: len(r.marks)}
	r.expect("(")
	for !r.accept(")") {
		parameter := r.symbol()
		if isBasicSort(parameter.text) {
			unexpected(parameter, "a name that is not a sort's")
		}
		d.parameters = append(d.parameters, parameter.text)
	}
	d.result = r.sort(d.parameters)
	r.sorts = append(r.sorts, d)
}

// sort reads a sort, and returns the name of the basic sort or the parameter that it stands for.
func (r *Reader) sort(parameters []string) string {
	applied := r.accept("(")
	name := r.symbol()
	if !applied && (isBasicSort(name.text) || slices.Contains(parameters, name.text)) {
		return name.text
	}
	d := r.sortNamed(name)
	var args []string
	for applied && !r.accept(")") {
		args = append(args, r.sort(parameters))
	}
	if len(args) != len(d.parameters) {
		fail(name.at, fmt.Sprintf("the sort %s takes %d argument(s), but has %d", name.text, len(d.parameters), len(args)))
	}
	if i := slices.Index(d.parameters, d.result); i >= 0 {
		return args[i]
	}
	return d.result
}

func (r *Reader) sortNamed(name token) sortDefinition {
	for _, d := range slices.Backward(r.sorts) {
		if d.name == name.text {
			return d
		}
	}
	unexpected(name, "Real, Int, Bool or Binary")
	return sortDefinition{}
}
