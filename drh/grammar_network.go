package drh

func (p *parser) component() *component {
	first := p.next
	p.expect("(", "component")
	c := &component{name: p.word()}
	p.expect(";")
	for !p.accept(")") {
		if p.startsBlock("mode") {
			c.modes = append(c.modes, p.mode(")"))
			continue
		}
		if p.atEnd() || p.startsPart() {
			p.attempt(func() { p.unexpected(`")"`) })
			break
		}
		p.statement(func() { p.componentStatement(c) })
	}
	c.tokens = p.tokens[first:min(p.next, len(p.tokens))]
	return c
}

func (p *parser) componentStatement(c *component) {
	switch {
	case p.startsDeclaration(true):
		c.declarations = append(c.declarations, p.declaration())
	case p.accept("label"):
		c.labels = append(c.labels, p.names()...)
		p.endStatement()
	default:
		p.unexpected(`a declaration, "label" or "(mode"`)
	}
}

// names reads a list whose separators are optional, and may repeat.
func (p *parser) names() (list []name) {
	for {
		p.dropAddedBrackets()
		t := p.peek(0)
		if t.isName() || t.kind == kindNumber {
			list = append(list, p.word())
		} else if !p.accept(",") && !p.accept("||") {
			return list
		}
	}
}

// startsLabels tells "(a, b): guard" from a guard in brackets.
func (p *parser) startsLabels() bool {
	if !p.sees("(") {
		return false
	}
	for ahead := 1; !p.seesAt(ahead, ")", ":"); ahead++ {
		t := p.peek(ahead)
		isSeparator := t.is(",") || t.is("||") || t.loosest == disjunctions
		if !t.isName() && t.kind != kindNumber && !isSeparator {
			return false
		}
	}
	return true
}

// analysis reads an instance, or the composition.
func (p *parser) analysis(f *file) {
	if p.accept("(") {
		f.analyzeAt = p.peek(0).at
		f.composition = append(f.composition, p.names()...)
		p.expect(")")
		p.endStatement()
		return
	}
	first := p.next
	i := &instance{name: p.word(), renamed: map[string]string{}}
	p.expect("=")
	i.component = p.word()
	p.expect("[", "[")
	for !p.accept("]") {
		if !p.accept(",") {
			old := p.renamedName()
			p.expect("/")
			i.renamed[old.text] = p.renamedName().text
		}
	}
	p.expect(",")
	at := p.peek(0).at
	i.start.at = &at
	p.start(&i.start, func() { p.expect("]") })
	p.endStatement()
	i.tokens = p.tokens[first:p.next]
	f.instances = append(f.instances, i)
}

// renamedName reads the name of a value, or of a label, which may be a number.
func (p *parser) renamedName() name {
	if p.peek(0).kind == kindNumber {
		return p.word()
	}
	return p.name()
}

// modesOfInstances reads "(@a.on, @b.off):" before a goal's formula. The brackets, the colon and the whole may be
// left out.
func (p *parser) modesOfInstances() (list []modeOf) {
	bracketed := p.sees("(", "@") || p.sees("(", ")") || p.sees("(", ",")
	if bracketed {
		p.take()
	}
	for {
		if p.accept(",") {
			continue
		}
		if !p.accept("@") {
			break
		}
		instance := p.word()
		p.expect(".")
		list = append(list, modeOf{instance, p.word()})
	}
	if bracketed {
		p.expect(")")
	}
	if bracketed || list != nil {
		p.accept(":")
	}
	return list
}
