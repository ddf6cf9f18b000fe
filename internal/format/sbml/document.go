package sbml

import (
	"maps"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

type kind uint8

const (
	parameter kind = iota
	compartment
	species
	reaction
	stoichiometry
)

// An entity is something that an id in a formula may stand for.
type entity struct {
	*element
	id   string // reaction.name for a local parameter
	kind kind

	// What gives it its value. Each is a math element, or nil.
	initial, rule, rateRule *element
	setByEvent              bool
	variation               *variation

	home   *entity            // of a species: its compartment
	shares []share            // of a species
	locals map[string]*entity // of a reaction

	// Its translation, as far as that has come.
	value, rate *expr
	first       *measure
	state       *symbolic.Symbol // the variable that changes, if there is one
	holdsAmount bool             // that variable is the amount, though the id means a concentration
	busy        [stages]bool
	failure     error
}

// A share is the part that a species takes in a reaction.
type share struct {
	reaction  *entity
	reference *element
	isProduct bool
}

// children returns the elements of SBML core within e, and refuses any that is not allowed.
// Those of other namespaces belong to packages that do not change the mathematics.
func (r *reader) children(e *element, allowed ...string) (list []*element) {
	for _, child := range e.Children {
		switch {
		case child.Space != r.root.Space || child.Name == "math":
		case slices.Contains(allowed, child.Name):
			list = append(list, child)
		default:
			child.Fail("<%s> is not supported within <%s>%s", child.Name, e.Name,
				draft.Nearest(child.Name, slices.Values(allowed)))
		}
	}
	return list
}

// child returns the first child with a name, or nil.
func (r *reader) child(e *element, name string) *element {
	for _, child := range e.Children {
		if child.Name == name && (child.Space == r.root.Space || name == "math") {
			return child
		}
	}
	return nil
}

// items returns the members of the lists of that name within e.
func (r *reader) items(e *element, list string, allowed ...string) (items []*element) {
	for _, child := range e.Children {
		if child.Name == list && child.Space == r.root.Space {
			items = append(items, r.children(child, allowed...)...)
		}
	}
	return items
}

// mathOf returns the math within e, or nil if either is absent or empty.
func (r *reader) mathOf(e *element) *element {
	if e == nil {
		return nil
	}
	if math := r.child(e, "math"); math != nil && len(math.Children) > 0 {
		return math
	}
	return nil
}

func (r *reader) readDocument() {
	r.checkRoot()
	r.model = r.child(r.root, "model")
	if r.model == nil {
		r.root.Fail("the file has no <model>")
	}
	r.children(r.model, "listOfFunctionDefinitions", "listOfUnitDefinitions", "listOfCompartmentTypes",
		"listOfSpeciesTypes", "listOfCompartments", "listOfSpecies", "listOfParameters", "listOfInitialAssignments",
		"listOfRules", "listOfConstraints", "listOfReactions", "listOfEvents")
	r.readUnits()
	for _, e := range r.items(r.model, "listOfFunctionDefinitions", "functionDefinition") {
		if r.functions[e.Need("id")] != nil {
			e.Fail("the id %q is used twice", e.Get("id"))
		}
		r.functions[e.Get("id")] = &function{element: e, results: map[string]*expr{}}
	}
	for _, e := range r.items(r.model, "listOfCompartments", "compartment") {
		r.add(e, e.Need("id"), compartment)
	}
	for _, e := range r.items(r.model, "listOfSpecies", "species") {
		if e.Get("spatialSizeUnits") != "" {
			e.Fail("spatialSizeUnits is not supported")
		}
		r.add(e, e.Need("id"), species).home = r.referred(e, "compartment", compartment)
	}
	for _, e := range r.items(r.model, "listOfParameters", "parameter") {
		r.add(e, e.Need("id"), parameter)
	}
	for _, e := range r.items(r.model, "listOfReactions", "reaction") {
		r.readReaction(r.add(e, e.Need("id"), reaction))
	}
	r.readRules()
	r.noteEvents()
	if constraints := r.items(r.model, "listOfConstraints", "constraint"); constraints != nil {
		r.warnings = append(r.warnings, constraints[0].Place().Warning(
			"a constraint does not change the runs; to check one, give its negation as --goal"))
	}
}

func (r *reader) checkRoot() {
	r.level = r.root.Need("level")
	if r.level != "2" && r.level != "3" {
		r.root.Fail("SBML Level %s is not supported; save the model as Level 2 or 3", r.level)
	}
	for _, a := range r.root.Attrs {
		// This package only brings the functions of Version 2 to Version 1.
		if a.Name.Local != "required" || strings.Contains(a.Name.Space, "l3v2extendedmath") {
			continue
		}
		if value := strings.TrimSpace(a.Value); value != "false" && value != "0" {
			r.root.Fail("the model requires the package %q, which is not supported", packageName(a.Name.Space))
		}
	}
}

// packageName takes "comp" from http://www.sbml.org/sbml/level3/version1/comp/version1.
func packageName(space string) string {
	parts := strings.Split(space, "/")
	return parts[max(len(parts)-2, 0)]
}

func (r *reader) add(e *element, id string, k kind) *entity {
	if r.byID[id] != nil {
		e.Fail("the id %q is used twice", id)
	}
	r.byID[id] = &entity{element: e, id: id, kind: k}
	r.entities = append(r.entities, r.byID[id])
	return r.byID[id]
}

var kindNames = map[kind]string{
	parameter: "parameter", compartment: "compartment", species: "species", reaction: "reaction",
	stoichiometry: "species reference",
}

// referred returns the entity that an attribute names, which must be of one of the kinds.
func (r *reader) referred(e *element, attribute string, kinds ...kind) *entity {
	id := e.Need(attribute)
	found := r.byID[id]
	switch {
	case found == nil:
		e.Fail("%s=%q names nothing in the model%s", attribute, id, draft.Nearest(id, maps.Keys(r.byID)))
	case !slices.Contains(kinds, found.kind):
		e.Fail("%s=%q cannot name a %s", attribute, id, kindNames[found.kind])
	}
	return found
}

func (r *reader) target(e *element, attribute string) *entity {
	return r.referred(e, attribute, parameter, compartment, species, stoichiometry)
}

func (r *reader) readReaction(e *entity) {
	r.children(e.element, "listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw")
	if e.Flag("fast", false) {
		e.Fail(`the reaction %q has fast="true", which is not supported; give it a large rate instead`, e.id)
	}
	law := r.child(e.element, "kineticLaw")
	e.rule = r.mathOf(law)
	if e.rule == nil {
		e.Fail("the reaction %q has no kinetic law; models without rates, such as flux-balance models, are not supported", e.id)
	}
	r.children(law, "listOfParameters", "listOfLocalParameters")
	e.locals = map[string]*entity{}
	for _, list := range []string{"listOfParameters", "listOfLocalParameters"} {
		for _, local := range r.items(law, list, "parameter", "localParameter") {
			e.locals[local.Need("id")] = r.add(local, e.id+"."+local.Get("id"), parameter)
		}
	}
	for _, list := range []string{"listOfReactants", "listOfProducts"} {
		for _, reference := range r.items(e.element, list, "speciesReference") {
			r.children(reference, "stoichiometryMath")
			s := r.referred(reference, "species", species)
			s.shares = append(s.shares, share{e, reference, list == "listOfProducts"})
			if id := reference.Get("id"); id != "" && (r.level == "3" || r.byID[id] == nil) {
				r.add(reference, id, stoichiometry).rule = r.mathOf(r.child(reference, "stoichiometryMath"))
			}
		}
	}
}

func (r *reader) readRules() {
	for _, rule := range r.items(r.model, "listOfRules", "assignmentRule", "rateRule", "algebraicRule") {
		math := r.mathOf(rule)
		if math == nil {
			continue
		}
		if rule.Name == "algebraicRule" {
			rule.Fail("an algebraicRule is not supported; solve it for one variable, as an assignmentRule")
		}
		e := r.target(rule, "variable")
		switch {
		case e.rule != nil || e.rateRule != nil:
			rule.Fail("%q has two rules", e.id)
		case e.isProduced():
			rule.Fail(`%q has a rule, but reactions change it too; it would need boundaryCondition="true"`, e.id)
		case rule.Name == "rateRule":
			e.rateRule = math
		default:
			e.rule = math
		}
	}
	for _, assignment := range r.items(r.model, "listOfInitialAssignments", "initialAssignment") {
		math := r.mathOf(assignment)
		if math == nil {
			continue
		}
		e := r.target(assignment, "symbol")
		if e.initial != nil || e.rule != nil {
			assignment.Fail("%q has an initial assignment or an assignment rule already", e.id)
		}
		e.initial = math
	}
}

// isProduced reports whether reactions change a species.
func (e *entity) isProduced() bool {
	if e.shares == nil || e.Flag("boundaryCondition", false) {
		return false
	}
	if e.Flag("constant", false) {
		e.Fail(`the species %q is constant, but a reaction changes it; it would need boundaryCondition="true"`, e.id)
	}
	return true
}
