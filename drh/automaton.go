package drh

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// modeNames gives the index of each mode of one component.
type modeNames map[string]int

// key makes 1, 1.0 and 01 the same mode.
func (n name) key() string {
	if number, err := source.Number(n.Text); err == nil && !isLetter(n.Text[0]) {
		return number.RatString()
	}
	return n.Text
}

func (m modeNames) add(n name) {
	if _, twice := m[n.key()]; twice {
		fail(n.Pos.Offset, fmt.Sprintf("mode %s is defined twice", n.Text))
	}
	m[n.key()] = len(m)
}

func (m modeNames) find(n name) int {
	i, ok := m[n.key()]
	if !ok {
		fail(n.Pos.Offset, fmt.Sprintf("there is no mode %s%s", n.Text, source.Suggest(n.Text, maps.Keys(m))))
	}
	return i
}

func (r *reader) plain(tree *plainFile) *Model {
	r.declareAll(tree.Declarations)
	r.needTime()
	modes, automaton := modeNames{}, Component{}
	for _, m := range tree.Modes {
		modes.add(m.Name)
	}
	for _, m := range tree.Modes {
		mode := r.mode(m.Name, m.Body)
		for _, j := range m.Jumps {
			mode.Jumps = append(mode.Jumps, r.jump(j, modes))
		}
		automaton.Modes = append(automaton.Modes, mode)
	}
	for i, v := range r.scope.variables {
		lacks := func(m Mode) bool { return m.Rates[i] == nil }
		if first := slices.IndexFunc(automaton.Modes, lacks); first >= 0 && slices.ContainsFunc(automaton.Modes, func(m Mode) bool { return !lacks(m) }) {
			at := tree.Modes[first].Name
			r.warn(at.Pos.Offset, fmt.Sprintf("mode %s has no d/dt[%s], though another mode has; its rate is 0", at.Text, v.Now.Name()))
		}
	}
	automaton.Start = modes.find(tree.Init.Mode)
	model := &Model{Variables: r.scope.variables, Time: *r.scope.time, Components: []Component{automaton}, Init: r.scope.formula(tree.Init.Formula)}
	model.InitText = r.excerpt(tree.Init.Pos.Offset, tree.Init.EndPos.Offset)
	for _, g := range tree.Goals.List {
		model.Goals = append(model.Goals, Goal{map[int]int{0: modes.find(g.Mode)}, r.scope.formula(g.Formula), r.excerpt(g.Pos.Offset, g.EndPos.Offset), r.line(g.Pos.Offset)})
	}
	if len(model.Goals) == 0 {
		fail(tree.Goals.Pos.Offset, "the model has no goal; write one such as @1 (x > 0);")
	}
	return model
}

func (r *reader) declareAll(declarations []*declaration) {
	for _, d := range declarations {
		r.scope.declare(d)
	}
}

func (r *reader) needTime() {
	if r.scope.time == nil {
		fail(0, `the model must bound the duration of each flow, as in "[0, 10] time;"`)
	}
}

func (r *reader) mode(n name, b body) Mode {
	s := r.scope
	var invariants []*smt.Term
	line := r.line(n.Pos.Offset)
	if b.Invariant != nil {
		line = r.line(b.Invariant.Pos.Offset)
		for _, e := range b.Invariant.Parts {
			invariants = append(invariants, s.formula(e))
		}
	}
	mode := Mode{Line: line, Name: n.key(), Invariant: smt.And(invariants...), Rates: make(map[int]*smt.Term, len(b.Rates))}
	for _, rate := range b.Rates {
		name, at, value := s.global(rate.Variable.Text), rate.Variable.Pos.Offset, s.number(rate.Value)
		if _, declared := s.index[name]; !declared && value.Op() == smt.OpConst && value.Value().Sign() == 0 {
			if s.constants[name] == nil {
				r.warn(at, fmt.Sprintf("%q is not declared, so its rate of 0 is dropped", name))
			}
			continue
		}
		i := s.variable(name, at)
		if mode.Rates[i] != nil {
			fail(at, fmt.Sprintf("mode %s gives d/dt[%s] twice", n.Text, name))
		}
		mode.Rates[i] = value
	}
	return mode
}

func (r *reader) jump(j *jump, modes modeNames) Jump {
	s := r.scope
	result := Jump{Line: r.line(j.Pos.Offset), Guard: s.formula(j.Guard), Target: modes.find(j.To.Mode)}
	s.primed = &result.Sets
	result.Reset, s.primed = s.formula(j.To.Formula), nil
	slices.Sort(result.Sets)
	result.Sets = slices.Compact(result.Sets)
	for _, v := range terms.Variables(result.Reset) {
		if i, unprimed := s.index[v.Name()]; unprimed && !slices.Contains(result.Sets, i) {
			r.warn(j.To.Pos.Offset, fmt.Sprintf("this reset reads %[1]s but does not set %[1]s', so %[1]s keeps its value", v.Name()))
		}
	}
	return result
}
