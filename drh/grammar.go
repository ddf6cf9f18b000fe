package drh

import (
	"slices"
	"strings"
)

// A section gives the statements after its heading their role.
type section uint8

const (
	declarations section = iota // before any heading
	timePrecision
	invariants
	flows
	jumps
	gap
	starts
	goals
	induction
	analysis
)

var sections = map[string]section{
	"timeprecision": timePrecision, "invt": invariants, "invariant": invariants, "flow": flows, "jump": jumps,
	"gap": gap, "init": starts, "goal": goals, "ind": induction, "analyze": analysis,
}

// section returns the section whose heading stands that many tokens on, or else declarations.
func (p *parser) section(ahead int) section {
	t := p.peek(ahead)
	if t.kind != kindName || !p.seesAt(ahead+1, ":") {
		return declarations
	}
	return sections[t.text]
}

func (p *parser) heading() (section, place) {
	s, at := p.section(0), p.take().at
	p.take()
	return s, at
}

func (p *parser) file() *file {
	f := &file{common: mode{name: name{text: "1"}}, goalsAt: p.end}
	current := declarations
	for !p.atEnd() {
		switch {
		case p.sees("{"):
			f.modes = append(f.modes, p.mode("}"))
			current = declarations
		case p.startsBlock("component"):
			f.isNetwork = true
			f.components = append(f.components, p.component())
		case p.section(0) != declarations:
			current = p.open(f)
		default:
			p.statement(func() { p.fileStatement(f, current) })
		}
	}
	return f
}

// open reads a heading outside all modes.
func (p *parser) open(f *file) section {
	s, at := p.heading()
	switch s {
	case invariants:
		f.common.invariantAt = &at
	case starts:
		f.start.at = &at
	case goals:
		f.goalsAt = p.peek(0).at
	case analysis:
		f.isNetwork = true
		f.analyzeAt = at
	default:
	}
	return s
}

func (p *parser) fileStatement(f *file, current section) {
	// Under other headings, "k = 2;" is a formula.
	mayDefine := (current == declarations || current == flows) && !p.isJump()
	switch {
	case p.startsInitialValue():
		p.initialValue(&f.start)
	case p.sees("within") && (p.peek(1).kind == kindNumber || p.peek(1).isName() && !p.seesAt(1, "in")):
		p.timeLimit(f)
	case p.startsDeclaration(mayDefine) && (current != flows || !p.startsRate(current)):
		f.declarations = append(f.declarations, p.declaration())
	case current == starts && !p.startsRate(current):
		p.start(&f.start, p.endStatement)
	case current == goals && !p.startsRate(current):
		f.goals = append(f.goals, p.goal(f.isNetwork))
	case current == induction:
		p.expression()
		p.endStatement()
	case current == analysis:
		p.analysis(f)
	default:
		p.modeStatement(&f.common, current)
	}
}

// timeLimit reads "within 420;".
func (p *parser) timeLimit(f *file) {
	at := p.take().at
	limit := p.expression()
	caption := p.caption()
	p.endStatement()
	if f.timeLimit != nil {
		p.report(at, "the model has a limit on time already")
	}
	f.timeLimit = limit
	f.timeUnit = caption.Unit
}

// isJump says whether the statement that begins here has an arrow.
func (p *parser) isJump() bool {
	for ahead := 0; p.peek(ahead).kind != kindEnd && !p.seesAt(ahead, ";"); ahead++ {
		if p.seesAt(ahead, "==>") {
			return true
		}
		if p.section(ahead) != declarations {
			break
		}
	}
	return false
}

// mode reads "{ mode m; … }", or the same in round brackets.
func (p *parser) mode(closing string) *mode {
	m := &mode{name: name{at: p.take().at}}
	p.statement(func() {
		p.expect("mode")
		m.name = p.word()
		p.endStatement()
	})
	current := declarations
	for !p.accept(closing) {
		switch s := p.section(0); {
		case s >= starts, p.atEnd(), s == declarations && p.startsPart():
			p.attempt(func() { p.unexpected(`"` + closing + `"`) })
			return m
		case s != declarations:
			_, at := p.heading()
			current = s
			if s == invariants {
				m.invariantAt = &at
			}
		default:
			p.statement(func() { p.modeStatement(m, current) })
		}
	}
	return m
}

func (p *parser) modeStatement(m *mode, current section) {
	switch {
	case p.startsRate(current):
		m.rates = append(m.rates, p.rate())
	case current == jumps, p.isJump():
		m.jumps = append(m.jumps, p.jump())
	case current == invariants:
		invariant := p.conjunction()
		p.endStatement()
		m.invariants = append(m.invariants, invariant)
	case current == gap:
		if p.peek(0).kind != kindString {
			p.unexpected("the reason, in double quotes")
		}
		reason := p.take()
		m.gap = &reason
		p.endStatement()
	case current == timePrecision:
		p.expression()
		p.endStatement()
	default:
		p.strayStatement()
	}
}

// strayStatement says what a statement that has no role may have been meant as.
func (p *parser) strayStatement() {
	t, length := p.peek(0), p.nameTokens()
	switch {
	case t.is("mode") && p.peek(1).kind != kindSymbol:
		fail(t.at, "a mode stands in braces, as in { mode on; x' = 1; }")
	case length > 0 && p.seesAt(length, ":"):
		fail(t.at, `there is no section %q; there are "flow:", "invt:", "jump:", "init:" and "goal:"`, t.text)
	case length > 0 && p.seesAt(length, "="):
		fail(t.at, "a rate needs its prime, as in %s' = …; constants and quantities are defined outside the modes", t.text)
	case length > 0 && p.seesAt(length, "'", "'"):
		fail(t.at, "write an equation of second order as two of first order: %s' = v; v' = …", t.text)
	case sections[t.text] != declarations:
		fail(t.at, `a heading needs its colon: "%s:"`, t.text)
	case p.startsExpression() && (p.next == 0 || !p.peek(-1).fromMacro()):
		p.expression()
		if p.sees(";") {
			fail(t.at, `this needs a heading, "init:", "invt:" or "goal:"; a range is declared as x in [0, 1];`)
		}
		p.unexpected(`"==>" or ";"`)
	}
	p.unexpected("a declaration, a rate such as x' = 1, or a heading")
}

// startsRate knows "d/dt[x]", "x' =" and "dx/dt =". The last is a formula where formulas are due.
func (p *parser) startsRate(current section) bool {
	length := p.nameTokens()
	if p.sees("d/dt") || length > 0 && p.seesAt(length, "'", "=") && current != starts && current != goals {
		return true
	}
	t := p.peek(0)
	return (current == declarations || current == flows) && t.kind == kindName && len(t.text) > 1 &&
		strings.HasPrefix(t.text, "d") && p.seesAt(length, "/") && p.wordAt(p.peek(length+1).at.used) == "dt"
}

func (p *parser) rate() rate {
	var variable name
	switch {
	case !p.accept("d/dt"):
		variable = p.name()
		if !p.accept("'") {
			variable.text = strings.TrimPrefix(variable.text, "d")
			p.take()
			// Many models have a macro "dt".
			for dt := p.peek(0).at.used; !p.atEnd() && p.peek(0).at.used == dt; {
				p.take()
			}
		}
	case p.accept("["):
		variable = p.name()
		p.expect("]")
	case p.accept("("):
		variable = p.name()
		p.expect(")")
	default:
		variable = p.name()
	}
	p.expect("=")
	value := p.expression()
	p.endStatement()
	return rate{variable, value}
}

func (p *parser) jump() *jump {
	j := &jump{}
	if p.startsLabels() {
		p.take()
		j.labels = p.names()
		p.expect(")", ":")
	}
	first := p.peek(0)
	j.at = first.at
	j.guard = p.expression()
	j.guardSpan = p.since(first)
	j.arrow = p.peek(0).at
	p.expect("==>")
	p.skipPrecision(0)
	j.target = p.optionalMode()
	if !p.sees(";") || j.target == nil {
		j.reset = p.conjunction()
	}
	p.endStatement()
	return j
}

func (p *parser) optionalMode() *name {
	if !p.accept("@") {
		return nil
	}
	mode := p.word()
	p.accept(",")
	return &mode
}

// start reads "@mode formula", any alternatives to it, and what must follow. Either part may be missing.
func (p *parser) start(s *start, end func()) {
	first := p.peek(0)
	var formulas []*expression
	for more := true; more; more = p.sees("@") {
		mode := p.optionalMode()
		if mode != nil {
			s.entries = append(s.entries, entry{mode: *mode})
		}
		if mode != nil && !p.startsExpression() {
			continue
		}
		formulas = append(formulas, p.conjunction())
		if mode != nil {
			s.entries[len(s.entries)-1].formula = formulas[len(formulas)-1]
		}
	}
	s.spans = append(s.spans, p.since(first))
	end()
	s.formulas = append(s.formulas, formulas...)
}

func (p *parser) startsInitialValue() bool {
	length := p.nameTokens()
	return length > 0 && !isFunction(p.peek(0).text) && p.seesAt(length, "(") && p.peek(length+1).text == "0" &&
		(p.seesAt(length+2, ")", "=") || p.seesAt(length+2, ")", "in"))
}

// initialValue reads "x(0) = 1;" or "x(0) in [1, 2];".
func (p *parser) initialValue(s *start) {
	for more := true; more; more = p.accept(",") {
		if !p.startsInitialValue() {
			p.unexpected("an initial value such as x(0) = 1")
		}
		first := p.peek(0)
		n := p.name()
		p.next += len("(0)")
		variable := &expression{form: formName, text: n.text, at: n.at, quoted: n.quoted}
		s.formulas = append(s.formulas, p.comparison(variable, 0))
		s.spans = append(s.spans, p.since(first))
		if s.at == nil {
			s.at = &first.at
		}
	}
	p.endStatement()
}

func (p *parser) goal(inNetwork bool) *goal {
	first := p.peek(0)
	g := &goal{at: first.at}
	if inNetwork {
		g.modes = p.modesOfInstances()
	} else if mode := p.optionalMode(); mode != nil {
		g.modes = []modeOf{{mode: *mode}}
	}
	if g.modes == nil || !p.sees(";") {
		g.formula = p.expression()
	}
	g.span = p.since(first)
	if p.sees(",") {
		p.unexpected(`"and" or "or"`)
	}
	p.endStatement()
	return g
}

// goals reads a text that has nothing else.
func (p *parser) goals(inNetwork bool) (list []*goal) {
	for !p.atEnd() {
		p.statement(func() { list = append(list, p.goal(inNetwork)) })
	}
	return list
}

// declaresIf says whether "if" is declared as the original language would, or given as a new name.
func declaresIf(tokens []token) bool {
	renames := slices.ContainsFunc(tokens, func(t token) bool { return t.is("analyze") })
	for i := 1; i+1 < len(tokens); i++ {
		before, after := tokens[i-1], tokens[i+1]
		if tokens[i].is("if") && (before.is("]") && (after.is(";") || after.is("[")) || renames && before.is("/")) {
			return true
		}
	}
	return false
}
