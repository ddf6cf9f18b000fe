package drh

import (
	"maps"

	"github.com/dreach-go/dreach/internal/format/source"
)

// definitions are components or instances by name.
type definitions[T component | instance] struct {
	*reader
	what   string
	byName map[string]*T
	tokens map[string][]token
}

func newDefinitions[T component | instance](r *reader, what string) definitions[T] {
	return definitions[T]{r, what, map[string]*T{}, map[string][]token{}}
}

// add accepts a second copy with the same text, as generated files have.
func (d definitions[T]) add(n name, definition *T, tokens []token) {
	if old, twice := d.tokens[n.text]; twice && !sameText(old, tokens) {
		d.report(n.at, "the %s %q is defined twice, differently", d.what, n.text)
	}
	d.byName[n.text] = definition
	d.tokens[n.text] = tokens
}

func (d definitions[T]) find(n name) *T {
	if d.byName[n.text] == nil && !d.doubtful[n.text] {
		d.report(n.at, "there is no %s %q%s", d.what, n.text, source.Suggest(n.text, maps.Keys(d.byName)))
	}
	return d.byName[n.text]
}

// maxInstantiated bounds the tokens of all instances together.
const maxInstantiated = 20_000_000

// members returns the instances in the composition, or nil if one of them is not to be had.
func (r *reader) members(tree *file) []*member {
	components, instances := newDefinitions[component](r, "component"), newDefinitions[instance](r, "instance")
	for _, c := range tree.components {
		components.add(c.name, c, c.tokens)
	}
	for _, i := range tree.instances {
		instances.add(i.name, i, i.tokens)
	}
	if len(tree.composition) == 0 && len(r.faults) == 0 {
		r.report(tree.analyzeAt, "the composition names no instance")
	}
	var list []*member
	size, listed := 0, map[string]bool{}
	for _, n := range tree.composition {
		if listed[n.text] {
			continue
		}
		listed[n.text] = true
		i := instances.find(n)
		if i == nil || components.find(i.component) == nil {
			continue
		}
		m := &member{name: i.name.text, component: components.find(i.component), renamed: i.renamed, start: i.start}
		size += len(m.component.tokens)
		if size > maxInstantiated {
			fail(n.at, "the instances together pass the limit of %d tokens", maxInstantiated)
		}
		if len(m.component.modes) == 0 {
			r.report(m.component.name.at, "the component %q has no mode", m.component.name.text)
		}
		r.indexModes(m)
		list = append(list, m)
	}
	if len(list) < len(listed) {
		return nil
	}
	return list
}

// refusePlainParts reports what has no place in a network.
func (r *reader) refusePlainParts(tree *file) {
	if len(tree.modes) > 0 {
		r.report(tree.modes[0].name.at, "in a network, each mode belongs in a component")
	}
	if tree.start.entries != nil {
		r.report(tree.start.entries[0].mode.at, `in a network, each instance has its initial mode, after "analyze:"`)
	}
}
