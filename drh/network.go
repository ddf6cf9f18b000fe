package drh

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/smt"
)

// definitions are components or instances by name.
type definitions[T component | instance] struct {
	what   string
	byName map[string]*T
	tokens map[string][]lexer.Token
}

func newDefinitions[T component | instance](what string) definitions[T] {
	return definitions[T]{what, map[string]*T{}, map[string][]lexer.Token{}}
}

// add accepts a second copy with the same text, as generated files have.
func (d definitions[T]) add(n name, definition *T, tokens []lexer.Token) {
	old, twice := d.tokens[n.Text]
	if twice && !slices.EqualFunc(old, tokens, func(a, b lexer.Token) bool { return a.Value == b.Value }) {
		fail(n.Pos.Offset, fmt.Sprintf("the %s %q is defined twice, differently", d.what, n.Text))
	}
	d.byName[n.Text], d.tokens[n.Text] = definition, tokens
}

func (d definitions[T]) find(n name) *T {
	if d.byName[n.Text] == nil {
		fail(n.Pos.Offset, fmt.Sprintf("there is no %s %q%s", d.what, n.Text, source.Suggest(n.Text, maps.Keys(d.byName))))
	}
	return d.byName[n.Text]
}

// A member is an instance in the composition.
type member struct {
	*instance
	component *component
	renamed   map[string]string
	modes     modeNames
}

// maxInstantiated bounds the tokens of all instances together.
const maxInstantiated = 20_000_000

func members(tree *networkFile) []*member {
	components, instances := newDefinitions[component]("component"), newDefinitions[instance]("instance")
	for _, c := range tree.Components {
		components.add(c.Name, c, c.Tokens)
	}
	for _, i := range tree.Instances {
		instances.add(i.Name, i, i.Tokens)
	}
	var list []*member
	size, listed := 0, map[string]bool{}
	for _, n := range tree.Composition.Names {
		if listed[n.Text] {
			continue
		}
		listed[n.Text] = true
		m := &member{instance: instances.find(n), renamed: map[string]string{}, modes: modeNames{}}
		m.component = components.find(m.Component)
		if size += len(m.component.Tokens); size > maxInstantiated {
			fail(n.Pos.Offset, fmt.Sprintf("the instances together pass the limit of %d tokens", maxInstantiated))
		}
		for _, pair := range m.Renamings {
			m.renamed[pair.Old.Text] = pair.New.Text
		}
		for _, mode := range m.component.Modes {
			m.modes.add(mode.Name)
		}
		list = append(list, m)
	}
	if len(list) == 0 {
		fail(tree.Composition.Pos.Offset, "the composition names no instance")
	}
	return list
}

func (r *reader) network(tree *networkFile) *Model {
	s, all := r.scope, members(tree)
	r.declareAll(tree.Declarations)
	for _, m := range all {
		s.renamed = m.renamed
		r.declareAll(m.component.Declarations)
	}
	r.needTime()
	model := &Model{Variables: s.variables, Time: *s.time}
	var initial []*smt.Term
	var texts []string
	for _, m := range all {
		s.renamed = m.renamed
		model.Components = append(model.Components, r.component(m))
		initial = append(initial, s.formula(m.Init.Formula))
		texts = append(texts, m.Name.Text+" "+r.excerpt(m.Init.Pos.Offset, m.Init.EndPos.Offset))
	}
	s.renamed, model.Init, model.InitText = nil, smt.And(initial...), strings.Join(texts, "; ")
	for _, g := range tree.Goals.List {
		model.Goals = append(model.Goals, r.networkGoal(g, all))
	}
	if len(model.Goals) == 0 {
		fail(tree.Goals.Pos.Offset, "the model has no goal; write one such as (@a.on) : (x > 0);")
	}
	return model
}

func (r *reader) component(m *member) Component {
	c := Component{Name: m.Name.Text, Start: m.modes.find(m.Init.Mode)}
	declared := map[string]bool{}
	for _, list := range m.component.Labels {
		for _, n := range list.Names {
			if label := r.scope.global(n.Text); !declared[label] {
				declared[label], c.Labels = true, append(c.Labels, label)
			}
		}
	}
	for _, syntax := range m.component.Modes {
		mode := r.mode(syntax.Name, syntax.Body)
		for _, j := range syntax.Jumps {
			jump := r.jump(j.Jump, m.modes)
			for _, n := range j.Labels.Names {
				if label := r.scope.global(n.Text); declared[label] {
					jump.Labels = append(jump.Labels, label)
				} else {
					r.warn(n.Pos.Offset, fmt.Sprintf("the component %q does not declare the label %q, so this jump ignores it", m.Component.Text, n.Text))
				}
			}
			mode.Jumps = append(mode.Jumps, jump)
		}
		c.Modes = append(c.Modes, mode)
	}
	return c
}

func (r *reader) networkGoal(g *networkGoal, all []*member) Goal {
	goal := Goal{map[int]int{}, r.scope.formula(g.Formula), r.excerpt(g.Pos.Offset, g.EndPos.Offset), r.line(g.Pos.Offset)}
	for _, pair := range g.Modes {
		i := slices.IndexFunc(all, func(m *member) bool { return m.Name.Text == pair.Instance.Text })
		if i < 0 {
			fail(pair.Instance.Pos.Offset, fmt.Sprintf("the composition has no instance %q", pair.Instance.Text))
		}
		mode := all[i].modes.find(pair.Mode)
		if other, twice := goal.Modes[i]; twice && other != mode {
			fail(pair.Mode.Pos.Offset, fmt.Sprintf("the goal puts %q in two modes at once", pair.Instance.Text))
		}
		goal.Modes[i] = mode
	}
	return goal
}
