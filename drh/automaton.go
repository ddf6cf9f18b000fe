package drh

import (
	"cmp"
	"maps"
	"slices"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/smt"
)

// A member is an automaton of the model: an instance in the composition, or the whole of a plain model.
type member struct {
	name      string
	component *component
	renamed   map[string]string
	start     start
	modes     map[string]int // the index of each, by its key
}

// key makes 1, 1.0 and 01 the same mode.
func (n name) key() string {
	if n.text == "" || !isDigit(n.text[0]) && n.text[0] != '.' {
		return n.text
	}
	number, err := source.Number(n.text)
	if err != nil {
		return n.text
	}
	return number.RatString()
}

func (r *reader) indexModes(m *member) {
	m.modes = make(map[string]int, len(m.component.modes))
	for i, mode := range m.component.modes {
		if _, twice := m.modes[mode.name.key()]; twice {
			r.report(mode.name.at, "mode %s is defined twice", mode.name.text)
		}
		m.modes[mode.name.key()] = i
	}
}

func (r *reader) findMode(m *member, n name) int {
	i, ok := m.modes[n.key()]
	if !ok && !r.doubtful[n.text] {
		r.report(n.at, "there is no mode %s%s", n.text, source.Suggest(n.text, maps.Keys(m.modes)))
	}
	return i
}

// namedMode finds a mode that only an automaton with no other may leave unnamed.
func (r *reader) namedMode(m *member, n *name, at place, what string) int {
	if n != nil {
		return r.findMode(m, *n)
	}
	if modes := m.component.modes; len(modes) > 1 && !r.doubtful["@"] {
		r.report(at, "there are several modes, so say %s, as in @%s", what, modes[0].name.text)
	}
	return 0
}

func (r *reader) plainMember(tree *file) *member {
	modes := tree.modes
	if len(modes) == 0 {
		modes = []*mode{{name: tree.common.name, invariantAt: tree.common.invariantAt}}
	}
	m := &member{component: &component{modes: modes}, start: tree.start}
	r.indexModes(m)
	return m
}

// addCommon puts what stands outside the modes into each mode of one member. A mode's own rate takes the place of
// the common one, except in a network, where rates add up.
func (r *reader) addCommon(c *Component, m *member, syntax *mode) {
	common := r.mode(syntax)
	if syntax.gap != nil {
		r.report(syntax.gap.at, `"gap:" belongs in a mode`)
	}
	for _, j := range syntax.jumps {
		if m.name != "" {
			r.report(j.at, "in a network, each jump belongs in a mode")
			return
		}
		common.Jumps = append(common.Jumps, r.jump(m, j, nil))
	}
	size := len(common.Rates) + len(common.Jumps) + len(syntax.invariants)
	if size*len(c.Modes) > maxInstantiated {
		fail(m.component.modes[0].name.at, "the modes, times what they have in common, pass the limit of %d", maxInstantiated)
	}
	for i := range c.Modes {
		mode := &c.Modes[i]
		for v, rate := range common.Rates {
			if own := mode.Rates[v]; own == nil {
				mode.Rates[v] = rate
			} else if m.name != "" {
				mode.Rates[v] = smt.Add(own, rate)
			}
		}
		if len(syntax.invariants) > 0 {
			mode.Invariant = smt.And(slices.Concat(mode.Invariant.Args(), common.Invariant.Args())...)
		}
		mode.Jumps = append(mode.Jumps, common.Jumps...)
	}
}

func (r *reader) component(m *member) Component {
	c := Component{Name: m.name}
	r.readEntries(&c, m)
	declared := map[string]bool{}
	for _, n := range m.component.labels {
		label := r.scope.global(n.text)
		if !declared[label] {
			declared[label] = true
			c.Labels = append(c.Labels, label)
		}
	}
	for _, syntax := range m.component.modes {
		mode := r.mode(syntax)
		for _, j := range syntax.jumps {
			mode.Jumps = append(mode.Jumps, r.jump(m, j, declared))
		}
		c.Modes = append(c.Modes, mode)
	}
	return c
}

func (r *reader) mode(syntax *mode) Mode {
	s := r.scope
	mode := Mode{Name: syntax.name.key(), Line: r.line(syntax.name.at), Rates: make(map[int]*smt.Term, len(syntax.rates))}
	if syntax.invariantAt != nil {
		mode.Line = r.line(*syntax.invariantAt)
	}
	if syntax.gap != nil {
		mode.Gap = cmp.Or(syntax.gap.text, "the model ends there")
	}
	var invariants []*smt.Term
	for _, e := range syntax.invariants {
		invariants = append(invariants, s.stateFormula(e))
	}
	mode.Invariant = smt.And(invariants...)
	for _, rate := range syntax.rates {
		value := s.number(rate.value)
		variable := r.rateVariable(rate.variable, value)
		if variable == nil {
			continue
		}
		if mode.Rates[variable.index] != nil {
			r.report(rate.variable.at, "mode %s gives d/dt[%s] twice", syntax.name.text, variable.id)
		}
		mode.Rates[variable.index] = value
	}
	return mode
}

// rateVariable returns nil for a rate that is faulty, or that is 0 and belongs to no variable.
func (r *reader) rateVariable(n name, rate *smt.Term) *symbol {
	s := r.scope
	y, id := s.lookUp(n.text), s.global(n.text)
	isZero := rate.Op() == smt.OpConst && rate.Value().Sign() == 0
	switch {
	case y == nil && isZero:
		r.warn(n.at, "%q is not declared, so its rate of 0 is dropped", id)
	case y != nil && y.kind == declaresConstant && isZero:
	case (y == nil || y == s.clock) && id != "time":
		if !r.doubtful[id] {
			r.report(n.at, "undeclared variable %q%s", id, r.hintForRate(id))
		}
		r.doubtful[id] = true
	default:
		return s.variable(n)
	}
	return nil
}

func (r *reader) hintForRate(id string) string {
	hint := ""
	if id != clockName {
		hint = r.scope.hint(id)
	}
	if hint == "" {
		return "; give it a start, as in " + Quote(id) + "(0) = 0;"
	}
	return hint + " If not, give it a start, as in " + Quote(id) + "(0) = 0;"
}

func (r *reader) jump(m *member, j *jump, declared map[string]bool) Jump {
	s := r.scope
	result := Jump{
		Line:      r.line(j.at),
		Guard:     s.stateFormula(j.guard),
		GuardText: r.excerpt(j.guardSpan),
		Target:    r.namedMode(m, j.target, j.arrow, "to which one this jump leads"),
		Reset:     smt.And(),
	}
	if j.reset != nil {
		s.sets = &result.Sets
		result.Reset = s.stateFormula(j.reset)
		s.sets = nil
		slices.Sort(result.Sets)
		result.Sets = slices.Compact(result.Sets)
		r.warnOfUnprimed(j.reset)
	}
	for _, n := range j.labels {
		label := s.global(n.text)
		if declared[label] {
			result.Labels = append(result.Labels, label)
		} else {
			r.warn(n.at, "the component %q does not declare the label %q, so this jump ignores it",
				m.component.name.text, n.text)
		}
	}
	return result
}

// warnOfUnprimed finds the parts of a reset that set nothing, as "t = 0" does.
func (r *reader) warnOfUnprimed(reset *expression) {
	for _, part := range reset.conjuncts(nil) {
		sets := false
		var first *expression
		part.walk(func(e *expression) {
			sets = sets || e.form == formPrimed
			if first == nil && e.form == formName {
				if y := r.scope.lookUp(e.text); y != nil && y.kind == declaresVariable {
					first = e
				}
			}
		})
		if !sets && first != nil {
			r.warn(first.at, "this reset reads %[1]s but does not set %[1]s', so this part is one more guard and %[1]s keeps its value",
				r.scope.global(first.text))
		}
	}
}

// warnOfMissingRates finds the variables of a plain model that have a rate in some modes only.
func (r *reader) warnOfMissingRates(m *member, c Component) {
	givers := make([]int, len(r.scope.variables))
	for _, mode := range c.Modes {
		for v := range mode.Rates {
			givers[v]++
		}
	}
	for v, count := range givers {
		if count == 0 || count == len(c.Modes) {
			continue
		}
		first := slices.IndexFunc(c.Modes, func(mode Mode) bool { return mode.Rates[v] == nil })
		lacking := m.component.modes[first].name
		r.warn(lacking.at, "mode %s has no d/dt[%s], though another mode has; its rate is 0",
			lacking.text, r.scope.variables[v].Now.Name())
	}
}

func (r *reader) goal(g *goal, members []*member) Goal {
	goal := Goal{Modes: map[int]int{}, Formula: smt.And(), Text: r.excerpt(g.span), Line: r.line(g.at)}
	if g.formula != nil {
		goal.Formula = r.scope.stateFormula(g.formula)
	}
	for _, pair := range g.modes {
		i := slices.IndexFunc(members, func(m *member) bool { return m.name == pair.instance.text })
		if i < 0 {
			r.report(pair.instance.at, "the composition has no instance %q", pair.instance.text)
			continue
		}
		mode := r.findMode(members[i], pair.mode)
		if other, twice := goal.Modes[i]; twice && other != mode {
			r.report(pair.mode.at, "the goal puts %q in two modes at once", pair.instance.text)
		}
		goal.Modes[i] = mode
	}
	return goal
}
