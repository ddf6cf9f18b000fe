package drh

func (p *parser) startsDeclaration(mayDefine bool) bool {
	if p.sees("[") || p.sees("input", "[") || p.startsNeural() || p.startsInputByName() {
		return true
	}
	length := p.nameTokens()
	if length == 0 || !mayDefine {
		return false
	}
	if p.seesAt(length, "(") {
		for length++; p.peek(length).isName() || p.seesAt(length, ","); {
			length++
		}
		return p.seesAt(length, ")", "=")
	}
	return p.seesAt(length, "=") || p.seesAt(length, "in", "[")
}

func (p *parser) startsNeural() bool {
	return p.sees("neural") && p.peek(1).isName() && p.seesAt(2, "=")
}

func (p *parser) startsInputByName() bool {
	return p.sees("input") && p.peek(1).isName() && p.seesAt(2, "in", "[")
}

func (p *parser) declaration() *declaration {
	d := &declaration{}
	switch {
	case p.startsNeural():
		p.neural(d)
	case p.sees("input", "[") || p.startsInputByName():
		p.take()
		p.rangeAndName(d)
		if d.kind == declaresConstant {
			fail(d.name.at, "an input needs both ends of its range, as in input [-1, 1] %s;", d.name.text)
		}
		d.kind = declaresInput
	case p.sees("[") || p.seesAt(p.nameTokens(), "in"):
		p.rangeAndName(d)
	default:
		p.definition(d)
	}
	if !d.name.quoted && isConnective(d.name.text) {
		fail(d.name.at, "%q cannot be the name of a variable; write it in backquotes", d.name.text)
	}
	d.Caption = p.caption()
	p.endStatement()
	return d
}

// rangeAndName reads "[lo, hi] x", "x in [lo, hi]" or "[value] k".
func (p *parser) rangeAndName(d *declaration) {
	if !p.accept("[") {
		d.name = p.name()
		p.expect("in")
		d.lo, d.hi = p.interval(0)
		return
	}
	first := p.expression()
	if p.accept(",") {
		d.lo, d.hi = first, p.expression()
	} else {
		d.kind = declaresConstant
		d.value = first
	}
	p.expect("]")
	d.name = p.name()
	if !p.peek(0).firstOnLine || p.seesAt(2, "]", ";") { // else a ";" is missing before the next range
		p.skipPrecision(0)
	}
}

// definition reads "k = value" or "f(a, b) = value".
func (p *parser) definition(d *declaration) {
	d.kind = declaresQuantity
	d.name = p.name()
	if p.accept("(") {
		d.kind = declaresFunction
		for more := true; more; more = p.accept(",") {
			d.parameters = append(d.parameters, p.name())
		}
		p.expect(")")
	}
	p.expect("=")
	if p.sees("[") {
		fail(p.peek(0).at, "a value that is anywhere in a range is declared as %s in [lo, hi];", d.name.text)
	}
	d.value = p.expression()
}

func (p *parser) neural(d *declaration) {
	p.take()
	d.kind = declaresNeural
	d.name = p.name()
	p.expect("=")
	if p.peek(0).kind != kindString {
		p.unexpected("the name of a file, in double quotes")
	}
	d.path = p.take().text
}

// caption reads `"Plasma glucose" unit "mg/dL"`, of which either part may be missing.
func (p *parser) caption() (c Caption) {
	if p.peek(0).kind == kindString {
		c.Title = p.take().text
	}
	if p.sees("unit") && p.peek(1).kind == kindString {
		p.take()
		c.Unit = p.take().text
	}
	return c
}
