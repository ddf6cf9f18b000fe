package drh

import (
	"fmt"
	"slices"
)

// A parser walks over expanded tokens.
type parser struct {
	*texts
	tokens []token
	next   int
	end    place

	ifIsName     bool // the model declares a variable "if"
	inPrefixList bool // among the operands of (and A B …), which only spaces part
	inCondition  bool // between "if" and "else", where "then" and "else" end such a list

	// doubtful has the names in statements that could not be read, which may have declared them.
	doubtful map[string]bool
}

// unreadable is among the doubtful names once any statement could not be read. No name is empty.
const unreadable = ""

// peek returns the token that many places on.
func (p *parser) peek(ahead int) token {
	if p.next+ahead >= len(p.tokens) {
		return token{kind: kindEnd, at: p.end}
	}
	return p.tokens[p.next+ahead]
}

func (p *parser) atEnd() bool { return p.next >= len(p.tokens) }

func (p *parser) take() token {
	t := p.peek(0)
	p.next++
	for p.peek(0).kind == kindDropped {
		p.next++
	}
	return t
}

// sees says whether the next tokens are these symbols or keywords.
func (p *parser) sees(texts ...string) bool { return p.seesAt(0, texts...) }

func (p *parser) seesAt(ahead int, texts ...string) bool {
	for i, text := range texts {
		if !p.peek(ahead + i).is(text) {
			return false
		}
	}
	return true
}

func (p *parser) accept(text string) bool {
	found := p.sees(text)
	if found {
		p.take()
	}
	return found
}

func (p *parser) expect(texts ...string) {
	for _, text := range texts {
		if !p.accept(text) {
			p.unexpected(fmt.Sprintf("%q", text))
		}
	}
}

// since returns the text from a token up to the next one.
func (p *parser) since(first token) span { return span{first.at.used, p.peek(0).at.used} }

// unexpected fails at the next token, or at the macro that is to blame.
func (p *parser) unexpected(wanted string) {
	t, before := p.peek(0), token{}
	if p.next > 0 {
		before = p.peek(-1)
	}
	if t.kind == kindFaulty {
		fail(t.at, "%s", t.text)
	}
	for _, suspect := range []token{before, t} {
		if suspect.is(";") && suspect.fromMacro() {
			fail(suspect.at, `this ";" is part of the macro, and ends the statement that uses it; remove it`)
		}
	}
	found := fmt.Sprintf("%q", t.text)
	if t.kind == kindEnd {
		found = "end of text"
	}
	if before.kind == kindNumber && wanted[0] == '"' && (t.isName() || t.is("(")) && !t.firstOnLine && p.section(0) == declarations {
		wanted += `, or "*" to multiply`
	}
	fail(t.at, "unexpected %s; expected %s", found, wanted)
}

// endStatement expects a ";". If only that is missing at the end of a line, the next statement can still be read.
func (p *parser) endStatement() {
	t := p.peek(0)
	if !t.is(";") && (t.firstOnLine && (t.isName() || t.is("[") || t.is("d/dt")) || p.section(0) != declarations) {
		p.attempt(func() { p.unexpected(`";"`) })
		return
	}
	p.expect(";")
}

// statement reads one statement. After a fault it skips to where the next one is likely to begin.
func (p *parser) statement(read func()) {
	start := p.next
	if p.attempt(read) {
		return
	}
	p.inPrefixList, p.inCondition = false, false
	p.next = min(max(p.next, start+1), len(p.tokens))
	for !p.atEnd() && !p.startsPart() && (!p.peek(-1).is(";") || p.peek(-1).fromMacro()) {
		p.next++
	}
	p.doubtful[unreadable] = true
	for _, t := range p.tokens[start:p.next] {
		p.doubtful[t.text] = true
	}
}

// startsPart says whether a section, a mode or a component begins here, or a mode ends.
func (p *parser) startsPart() bool {
	return p.section(0) != declarations || p.sees("{") || p.sees("}") || p.startsBlock("mode") ||
		p.startsBlock("component")
}

func (p *parser) startsBlock(keyword string) bool {
	return p.sees("(", keyword) && (p.peek(2).isName() || p.peek(2).kind == kindNumber) && p.seesAt(3, ";")
}

// A name is that of a value, a mode, a label or an instance.
type name struct {
	text   string
	at     place
	quoted bool
}

// word reads a name without dots. Those of modes and labels may be numbers.
func (p *parser) word() name {
	p.dropAddedBrackets()
	t := p.peek(0)
	if !t.isName() && t.kind != kindNumber {
		p.unexpected("a name")
	}
	p.take()
	return name{t.text, t.at, t.kind == kindQuoted}
}

// name reads the name of a value, such as "x" or "reaction.k".
func (p *parser) name() name {
	if p.peek(0).kind == kindNumber {
		fail(p.peek(0).at, "%q cannot be the name of a variable", p.peek(0).text)
	}
	length := p.nameTokens()
	n := p.word()
	if length > 1 {
		text := []byte(n.text)
		for range length - 1 {
			text = append(text, p.take().text...)
		}
		n.text = string(text)
	}
	return n
}

// nameTokens counts the tokens of the name of a value that begins here.
func (p *parser) nameTokens() int {
	if !p.peek(0).isName() {
		return 0
	}
	length := 1
	for p.seesAt(length, ".") && p.peek(length+1).isName() {
		length += 2
	}
	return length
}

// dropAddedBrackets takes away the brackets that expansion put around what looked like an infix formula. Where the
// original language could have those tokens, they are a list of operands or of names.
func (p *parser) dropAddedBrackets() {
	for p.sees("(") && p.peek(0).loosest == disjunctions {
		depth := 0
		length := slices.IndexFunc(p.tokens[p.next:], func(t token) bool {
			if t.is("(") {
				depth++
			} else if t.is(")") {
				depth--
			}
			return depth == 0
		})
		if length > 0 {
			p.tokens[p.next+length].kind = kindDropped
		}
		p.take()
	}
}
