package spaceex

import (
	"maps"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A variable is a real parameter of the whole system.
type variable struct {
	*symbolic.Symbol // with a definition if it is a known constant
	declaration      *element

	isConstant   bool
	isAxis       bool // of a map
	isControlled bool // by some instance
	lo, hi       *expr

	// home is the automaton whose location says what the variable is: a state, an output or an input.
	// It is nil for a constant, and for one that is a state everywhere.
	home       *automaton
	isState    bool  // somewhere, or an unknown constant
	everywhere *expr // the name for its value, if it is the same output or input in all locations
	arbitrary  *expr // see [reader.arbitrary]
}

// A label is one of the whole system.
type label struct{ name string }

// A parameter is what a name in a component stands for: one of the two.
type parameter struct {
	*variable
	label *label
}

// An instance is a copy of a base component.
type instance struct {
	path       string
	component  *element
	parameters map[string]parameter
	labels     []*label
	controlled map[*variable]bool

	locations map[string][]int // by name
	current   *expr            // stands for the index of its location
	automaton *automaton       // of which it is a part
}

// paths finds things by their path, or by an end of it that is unique.
type paths[T comparable] struct {
	whole  map[string]T
	byLast map[string][]string
}

func lastPart(path string) string { return path[strings.LastIndex(path, ".")+1:] }

// add reports whether the path is new.
func (p *paths[T]) add(path string, thing T) bool {
	if p.whole == nil {
		p.whole = map[string]T{}
		p.byLast = map[string][]string{}
	}
	if _, taken := p.whole[path]; taken {
		return false
	}
	p.whole[path] = thing
	p.byLast[lastPart(path)] = append(p.byLast[lastPart(path)], path)
	return true
}

// find fails unless a name fits one thing. The system's own name may stand before a path.
func (p *paths[T]) find(what, system, name string, at position) T {
	for _, path := range []string{name, strings.TrimPrefix(name, system+".")} {
		if thing, found := p.whole[path]; found {
			return thing
		}
	}
	var fits []string
	for _, path := range p.byLast[lastPart(name)] {
		if strings.HasSuffix(path, "."+name) {
			fits = append(fits, path)
		}
	}
	switch {
	case fits == nil:
		hint := draft.Nearest(name, maps.Keys(p.whole))
		if hint == "" {
			hint = draft.Nearest(name, maps.Keys(p.byLast))
		}
		at().Fail("the system has no %s %q%s", what, name, hint)
	case len(fits) > 1:
		at().Fail("%q may be %s or %s; write more of its path", name, fits[0], fits[1])
	}
	return p.whole[fits[0]]
}

// children returns the children with one name, and refuses any whose name is not allowed.
func children(e *element, name string, others ...string) (list []*element) {
	for _, child := range e.Children {
		switch {
		case child.Name == name:
			list = append(list, child)
		case !slices.Contains(others, child.Name):
			child.Fail("<%s> is not supported within <%s>%s", child.Name, e.Name,
				draft.Nearest(child.Name, slices.Values(append(others, name))))
		}
	}
	return list
}

func parts(component *element, name string) []*element {
	return children(component, name, "param", "location", "transition", "bind")
}

// A flattening follows the binds from the system down.
type flattening struct {
	*reader
	components map[string]*element
	open       map[*element]bool
	labelNames map[string]bool
}

// maxBindDepth bounds the nesting of networks, and so the length of paths.
const maxBindDepth = 100

func (r *reader) flatten() {
	f := flattening{r, map[string]*element{}, map[*element]bool{}, map[string]bool{}}
	for _, c := range children(r.root, "component") {
		if f.components[c.Need("id")] != nil {
			c.Fail("the component %q is defined twice", c.Get("id"))
		}
		f.components[c.Get("id")] = c
	}
	system := r.config.get("system")
	r.system = strings.TrimSpace(system.written)
	if r.system == "" {
		system.place(0).Fail(`the configuration must name the component to check, as in system = "NAME"`)
	}
	f.instantiate(f.component(r.system, system.start), "", nil)
	if r.instances == nil {
		f.components[r.system].Fail("the system %q has no location", r.system)
	}
}

func (f flattening) component(id string, at position) *element {
	if f.components[id] == nil {
		at().Fail("the model has no component %q%s", id, draft.Nearest(id, maps.Keys(f.components)))
	}
	return f.components[id]
}

func join(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }

// elementWork is what a copy of an element counts for in [maxWork].
const elementWork = 10

// instantiate adds a copy of a component. The system has no path and no mapped parameters.
func (f flattening) instantiate(c *element, path string, mapped map[string]parameter) {
	f.spend(elementWork*(1+len(c.Children)), c.Place())
	i := &instance{path: path, component: c, parameters: map[string]parameter{}, controlled: map[*variable]bool{}}
	for _, param := range parts(c, "param") {
		f.declare(i, param, mapped)
	}
	binds := parts(c, "bind")
	switch {
	case binds == nil:
		f.addInstance(i)
	case parts(c, "location") != nil || parts(c, "transition") != nil:
		c.Fail("a component has either binds or locations and transitions, not both")
	}
	f.open[c] = true
	for _, bind := range binds {
		inner := f.component(bind.Need("component"), bind.Place)
		if f.open[inner] {
			bind.Fail("the component %q contains itself", inner.Get("id"))
		}
		if len(f.open) > maxBindDepth {
			bind.Fail("binds nest deeper than the limit of %d levels", maxBindDepth)
		}
		innerPath := join(path, bind.Need("as"))
		f.instantiate(inner, innerPath, f.readMaps(i, bind, inner, innerPath))
	}
	delete(f.open, c)
}

func (f flattening) addInstance(i *instance) {
	if i.path == "" {
		i.path = f.system
	}
	if !f.places.add(i.path, i) {
		i.component.Fail("two instances have the name %q", i.path)
	}
	i.locations = map[string][]int{}
	for index, l := range parts(i.component, "location") {
		i.locations[locationName(l)] = append(i.locations[locationName(l)], index)
	}
	if len(i.locations) == 0 {
		i.component.Fail("the component %q has no location", i.component.Get("id"))
	}
	i.current = f.p.Variable("loc("+i.path+")", symbolic.Stepping).Expr
	f.locators[i.current] = i
	f.instances = append(f.instances, i)
}

func locationName(l *element) string {
	if name := l.Get("name"); name != "" {
		return name
	}
	return l.Need("id")
}

func (f flattening) declare(i *instance, param *element, mapped map[string]parameter) {
	name, isLabel := param.Need("name"), checkParam(param)
	if _, twice := i.parameters[name]; twice {
		param.Fail("the parameter %q is declared twice", name)
	}
	p, isMapped := mapped[name]
	switch {
	case isMapped:
	case isLabel:
		p.label = &label{join(i.path, name)}
		if f.labelNames[p.label.name] {
			param.Fail("two labels have the name %q", p.label.name)
		}
		f.labelNames[p.label.name] = true
	default:
		p.variable = f.addVariable(f.p.Variable(join(i.path, name), symbolic.Flowing), param)
	}
	i.parameters[name] = p
	if isLabel {
		i.labels = append(i.labels, p.label)
		return
	}
	p.isConstant = p.isConstant || param.Get("dynamics") == "const"
	i.controlled[p.variable] = i.controlled[p.variable] || param.Flag("controlled", true)
}

func (f flattening) addVariable(s *symbolic.Symbol, declaration *element) *variable {
	v := &variable{declaration: declaration}
	f.standFor(v, s)
	if !f.names.add(s.Name, v) {
		declaration.Fail("two variables have the name %q", s.Name)
	}
	f.variables = append(f.variables, v)
	return v
}

func (r *reader) standFor(v *variable, s *symbolic.Symbol) {
	v.Symbol = s
	r.bySymbol[s.Expr] = v
}

// checkParam refuses what is not supported, and reports whether a parameter is a label.
func checkParam(param *element) (isLabel bool) {
	kind := param.Need("type")
	if kind != "real" && kind != "label" {
		param.Fail("a parameter of type %q is not supported; there are real and label", kind)
	}
	for _, size := range []string{"d1", "d2"} {
		if n := param.Get(size); n != "" && n != "1" {
			param.Fail("a vector or a matrix (%s=%q) is not supported", size, n)
		}
	}
	if dynamics := param.Get("dynamics"); dynamics != "" && dynamics != "any" && dynamics != "const" {
		param.Fail("dynamics=%q is not supported; there are any and const", dynamics)
	}
	return kind == "label"
}

// readMaps returns what a bind within a network gives to the parameters of a component.
func (f flattening) readMaps(network *instance, bind, component *element, path string) map[string]parameter {
	params := map[string]*element{}
	for _, param := range parts(component, "param") {
		params[param.Need("name")] = param
	}
	mapped := map[string]parameter{}
	for _, m := range children(bind, "map") {
		key := m.Need("key")
		if params[key] == nil {
			m.Fail("the component %q has no parameter %q%s", component.Get("id"), key, draft.Nearest(key, maps.Keys(params)))
		}
		if _, twice := mapped[key]; twice {
			m.Fail("%q is mapped twice", key)
		}
		mapped[key] = f.readMap(network, m, join(path, key))
		if (mapped[key].label != nil) != checkParam(params[key]) {
			m.Fail("%q has the type %s, but is mapped to something else", key, params[key].Get("type"))
		}
	}
	for _, param := range parts(component, "param") {
		if _, isMapped := mapped[param.Get("name")]; !isMapped && !param.Flag("local", false) {
			bind.Fail("this bind does not map %q, which is not local", param.Get("name"))
		}
	}
	return mapped
}

func (f flattening) readMap(network *instance, m *element, path string) parameter {
	t := textOf(m)
	if p, isName := network.parameters[strings.TrimSpace(t.written)]; isName {
		return p
	}
	noNames := func(name string, at position) *variable {
		network.variable(name, at)
		at().Fail("a map gives one parameter or a number, not an expression of parameters")
		return nil
	}
	value := must(false, f.parse(t, vocabulary{value: noNames}, condition), m.Place)
	v := f.addVariable(f.p.Define(path, value), m)
	v.isConstant = true
	return parameter{variable: v}
}

// variable returns what a name in the formulas of an instance stands for.
func (i *instance) variable(name string, at position) *variable {
	p, declared := i.parameters[name]
	switch {
	case !declared:
		at().Fail("the component %q has no parameter %q%s", i.component.Get("id"), name,
			draft.Nearest(name, maps.Keys(i.parameters)))
	case p.variable == nil:
		at().Fail("%q is a label, not a number", name)
	}
	return p.variable
}
