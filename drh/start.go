package drh

import (
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A condition is one conjunct of the start.
type condition struct {
	formula *smt.Term
	text    string
}

// readEntries sets the initial modes of a component.
func (r *reader) readEntries(c *Component, m *member) {
	entries := m.start.entries
	switch {
	case m.start.at == nil:
	case entries == nil:
		c.Start = r.namedMode(m, nil, *m.start.at, "in which one runs start")
	case len(entries) == 1:
		c.Start = r.findMode(m, entries[0].mode)
	default:
		for _, e := range entries {
			formula := smt.And()
			if e.formula != nil {
				formula = r.scope.stateFormula(e.formula)
			}
			c.Entries = append(c.Entries, Entry{r.findMode(m, e.mode), formula})
		}
		c.Start = c.Entries[0].Mode
	}
}

// starters returns the members and, for the "init:" of a network, one more that has only a start.
func starters(tree *file, members []*member) []*member {
	if !tree.isNetwork || tree.start.at == nil {
		return members
	}
	return append(slices.Clip(members), &member{component: &component{}, start: tree.start})
}

// readStart sets Init and InitText.
func (r *reader) readStart(model *Model, members []*member) {
	s := r.scope
	var formulas []*smt.Term
	var texts []string
	for _, m := range members {
		s.renamed = m.renamed
		for _, e := range m.start.shared() {
			formulas = append(formulas, s.stateFormula(e))
		}
		var parts []string
		for _, span := range m.start.spans {
			parts = append(parts, r.excerpt(span))
		}
		texts = append(texts, strings.TrimSpace(m.name+" "+strings.Join(parts, ", ")))
	}
	s.renamed = nil
	model.Init = smt.And(formulas...)
	if len(formulas) == 1 && members[0].name == "" {
		model.Init = formulas[0]
	}
	model.InitText = strings.Join(texts, "; ")
}

// conditions returns the conjuncts of the start, and the text for the initial modes.
func (r *reader) conditions(members []*member) (list []condition, modes []string) {
	s := r.scope
	for _, m := range members {
		s.renamed = m.renamed
		var entries []string
		for _, e := range m.start.entries {
			entries = append(entries, "@"+e.mode.text)
			if len(m.start.entries) > 1 && e.formula != nil {
				entries = append(entries, r.conditionText(e.formula))
			}
		}
		if entries != nil {
			modes = append(modes, strings.TrimSpace(m.name+" "+strings.Join(entries, " ")))
		}
		for _, formula := range m.start.shared() {
			for _, e := range formula.conjuncts(nil) {
				list = append(list, condition{s.formula(e), r.conditionText(e)})
			}
		}
	}
	s.renamed = nil
	return list, modes
}

// conditionText writes a conjunct in global names, which its place in the file may not show.
func (r *reader) conditionText(e *expression) string {
	var text strings.Builder
	r.scope.write(&text, e, choices)
	return text.String()
}

// vary applies the variations to the ranges and the start.
func (r *reader) vary(model *Model, members []*member) {
	s := r.scope
	conditions, texts := r.conditions(members)
	changed := false
	for _, v := range r.variations {
		y := v.symbol
		if y == nil || v.lo == nil && !y.varied {
			continue
		}
		changed = true
		if y.varied {
			value, u := s.defined(y)
			if u.changing() != nil || value.Sort() == smt.Bool {
				r.report(v.name.at, "%q is not a number of its own, but follows from others, so it cannot vary", y.id)
			} else if v.lo == nil {
				conditions = append(conditions, condition{smt.Eq(y.term, value), ""})
			}
		}
		if v.lo != nil {
			conditions = r.replaceStart(model, v, conditions)
		}
	}
	if !changed {
		return
	}
	var formulas []*smt.Term
	for _, c := range conditions {
		formulas = append(formulas, c.formula)
		if c.text != "" {
			texts = append(texts, c.text)
		}
	}
	model.Init = smt.And(formulas...)
	model.InitText = strings.Join(texts, ", ")
}

func (r *reader) replaceStart(model *Model, v variation, conditions []condition) []condition {
	s, y := r.scope, v.symbol
	given := &symbol{declaration: r.withRangeOf(v, declaration{name: v.name}), id: y.id}
	wanted, declared := s.rangeOf(given), &s.variables[y.index].Range
	lo, hi := wanted.Bounds()
	least, most := declared.Bounds()
	if model.IsParameter(y.index) {
		*declared = wanted
	} else if lo < least || hi > most {
		r.report(v.name.at, "the model declares %q in [%g, %g], so no run starts outside that", y.id, least, most)
	}
	if !y.varied {
		conditions = withoutStartOf(y.term, conditions)
	}
	for _, c := range conditions {
		if !isAssignment(c.formula) && slices.Contains(terms.Variables(c.formula), y.term) {
			r.warn(v.name.at, "the start still requires %s, which may leave out some values of %q", c.text, y.id)
		}
	}
	for _, c := range model.Components {
		if slices.ContainsFunc(c.Entries, func(e Entry) bool { return slices.Contains(terms.Variables(e.Formula), y.term) }) {
			r.warn(v.name.at, "the initial modes still have their conditions on %q, which may leave out some values", y.id)
		}
	}
	return append(conditions, condition{wanted.Contains(y.term), Quote(y.id) + " in " + v.text})
}

// IsParameter says whether a variable never changes: no mode gives it a rate other than 0, and no jump sets it to
// anything but itself.
func (m *Model) IsParameter(variable int) bool {
	for _, c := range m.Components {
		for _, mode := range c.Modes {
			rate := mode.Rates[variable]
			if rate != nil && (rate.Op() != smt.OpConst || rate.Value().Sign() != 0) {
				return false
			}
			for _, j := range mode.Jumps {
				if _, sets := slices.BinarySearch(j.Sets, variable); sets && !keeps(j.Reset, m.Variables[variable]) {
					return false
				}
			}
		}
	}
	return true
}

// keeps says whether a conjunct of a reset is x' = x.
func keeps(reset *smt.Term, v Variable) bool {
	args := reset.Args()
	if reset.Op() == smt.OpAnd {
		return slices.ContainsFunc(args, func(part *smt.Term) bool { return keeps(part, v) })
	}
	return reset.Op() == smt.OpEq && slices.Contains(args, v.Now) && slices.Contains(args, v.Next)
}

func isAssignment(f *smt.Term) bool { return f.Op() == smt.OpEq && f.Args()[0].Op() == smt.OpVar }

// withoutStartOf removes the conditions that compare x with constants. If there is none, it removes "x = …", which
// then is what gives x its value. Otherwise that equation hands the value on to another variable.
func withoutStartOf(x *smt.Term, conditions []condition) []condition {
	count := len(conditions)
	conditions = slices.DeleteFunc(conditions, func(c condition) bool { return bounds(c.formula, x) })
	if len(conditions) < count {
		return conditions
	}
	return slices.DeleteFunc(conditions, func(c condition) bool {
		args := c.formula.Args()
		isMembership := c.formula.Op() == smt.OpAnd && len(args) == 2 && args[0].Op() == smt.OpLe && args[0].Args()[1] == x
		return isMembership || isAssignment(c.formula) && args[0] == x
	})
}

// bounds says whether a formula only compares x with constants.
func bounds(f, x *smt.Term) bool {
	args := f.Args()
	switch f.Op() {
	case smt.OpAnd:
		return len(args) > 0 && !slices.ContainsFunc(args, func(part *smt.Term) bool { return !bounds(part, x) })
	case smt.OpEq, smt.OpLe, smt.OpLt, smt.OpGe, smt.OpGt:
		side := slices.Index(args, x)
		return side >= 0 && terms.Variables(args[1-side]) == nil
	default:
		return false
	}
}
