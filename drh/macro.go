package drh

import (
	"fmt"
	"slices"
)

type macro struct {
	parameters []string // nil unless it is written like a function
	body       []token
	fixed      bool // given on the command line, so the file cannot change it
	used       bool
	active     bool // being expanded
}

// A preprocessor expands macros on tokens. What a macro gives has the place of its
// use, except for names, which keep theirs: a misspelling is shown where it stands.
type preprocessor struct {
	recursive string // a macro that was met inside itself
	*texts
	macros map[string]*macro
	budget int // how many more tokens expansion may write
	depth  int
}

// Expansion may write this many tokens, and so many more per token of the text.
const (
	baseBudget     = 1_000_000
	budgetPerToken = 20
)

// run obeys the directives among the tokens and expands the rest.
func (p *preprocessor) run(tokens []token) []token {
	p.budget = baseBudget + budgetPerToken*len(tokens)
	out := make([]token, 0, len(tokens))
	for len(tokens) > 0 {
		directive := slices.IndexFunc(tokens, func(t token) bool { return t.text == "#" })
		if directive < 0 {
			directive = len(tokens)
		}
		out, tokens = p.expand(out, tokens[:directive]), tokens[directive:]
		if len(tokens) > 0 {
			end := 1
			for end < len(tokens) && !tokens[end].firstOnLine {
				end++
			}
			p.directive(tokens[:end])
			tokens = tokens[end:]
		}
	}
	p.warnOfBrackets(out)
	return out
}

func (p *preprocessor) directive(line []token) {
	if len(line) < 2 || line[1].text != "define" {
		fail(line[0].place(), "the only directive is #define")
	}
	if len(line) < 3 {
		fail(line[1].place(), "#define needs a name")
	}
	p.define(line[2], line[3:], false)
}

func (p *preprocessor) define(name token, rest []token, fixed bool) {
	if name.kind != kindName {
		fail(name.place(), fmt.Sprintf("%q cannot be the name of a macro", name.text))
	}
	m := &macro{body: rest, fixed: fixed}
	if name.opensCall {
		var parameters [][]token
		parameters, m.body = arguments(name, rest)
		m.parameters = make([]string, len(parameters))
		for i, parameter := range parameters {
			if len(parameter) != 1 || parameter[0].kind != kindName {
				fail(name.place(), fmt.Sprintf("the parameters of %q must be names", name.text))
			}
			m.parameters[i] = parameter[0].text
		}
	}
	old := p.macros[name.text]
	if old != nil && old.fixed && !fixed {
		old.used = true
		return
	}
	if old != nil && !slices.EqualFunc(old.body, m.body, func(a, b token) bool { return a.text == b.text }) {
		p.warn(name.place(), fmt.Sprintf("the macro %q is defined again, with another body", name.text))
	}
	p.macros[name.text] = m
}

// arguments splits the bracketed list that tokens begin with.
func arguments(name token, tokens []token) (list [][]token, rest []token) {
	depth, start := 0, 1
	for i, t := range tokens {
		switch {
		case t.text == "(":
			depth++
		case t.text == "," && depth == 1:
			list, start = append(list, tokens[start:i]), i+1
		case t.text == ")":
			if depth--; depth == 0 {
				if i > 1 {
					list = append(list, tokens[start:i])
				}
				return list, tokens[i+1:]
			}
		}
	}
	fail(name.place(), fmt.Sprintf(`the list after %q has no closing ")"`, name.text))
	return nil, nil
}

// expand appends the expansion of tokens to out.
func (p *preprocessor) expand(out, tokens []token) []token {
	for len(tokens) > 0 {
		t := tokens[0]
		tokens = tokens[1:]
		var m *macro
		if t.kind == kindName {
			m = p.macros[t.text]
		}
		if m != nil && m.active {
			p.recursive = t.text
		}
		if m == nil || m.active || m.parameters != nil && (len(tokens) == 0 || tokens[0].text != "(") {
			out = append(out, t)
			continue
		}
		if p.depth++; p.depth > maxNesting {
			tooDeep(t.place())
		}
		var args [][]token
		if m.parameters != nil {
			args, tokens = arguments(t, tokens)
		}
		body := p.instantiate(t, m, args)
		m.active, m.used = true, true
		start := len(out)
		out = p.bracket(p.expand(out, body), start, t)
		m.active = false
		p.depth--
	}
	return out
}

// instantiate returns the body of m with the expanded arguments in place.
func (p *preprocessor) instantiate(use token, m *macro, args [][]token) []token {
	if len(args) != len(m.parameters) {
		fail(use.place(), fmt.Sprintf("the macro %q takes %d argument(s), but has %d", use.text, len(m.parameters), len(args)))
	}
	for i, a := range args {
		args[i] = p.bracket(p.expand(nil, a), 0, use)
	}
	p.spend(1+len(m.body), use)
	body := make([]token, 0, len(m.body))
	for _, t := range m.body {
		if i := slices.Index(m.parameters, t.text); i >= 0 {
			p.spend(len(args[i]), use)
			body = append(body, args[i]...)
			continue
		}
		if t.kind != kindName {
			t.at = use.at
		}
		body = append(body, t)
	}
	return body
}

func (p *preprocessor) spend(tokens int, use token) {
	if p.budget -= tokens; p.budget < 0 {
		fail(use.place(), fmt.Sprintf("expanding the macro %q passes the limit of %d tokens, plus %d for each in the file",
			use.text, baseBudget, budgetPerToken))
	}
}

// bracket puts out[start:] in brackets if it is one whole expression with an operator.
func (p *preprocessor) bracket(out []token, start int, use token) []token {
	p.spend((len(out)-start)/8, use) // for reading it again
	loosest := loosestOperator(out[start:])
	if loosest == notAnOperator {
		return out
	}
	open := token{kind: kindSymbol, text: "(", at: use.at, loosest: loosest}
	closing := open
	closing.text = ")"
	return append(slices.Insert(out, start, open), closing)
}

// loosestOperator looks outside all brackets. It finds none unless the tokens are
// a number-valued expression.
func loosestOperator(tokens []token) precedence {
	loosest, depth, afterOperand := notAnOperator, 0, false
	for i, t := range tokens {
		level := binaryPrecedence(t.text)
		switch {
		case t.text == "(":
			if afterOperand && tokens[i-1].kind != kindName {
				return notAnOperator
			}
			depth, afterOperand = depth+1, false
		case t.text == ")" && depth > 0:
			depth--
		case t.text == "," && depth > 0:
			afterOperand = false
		case t.text == "'":
		case t.kind != kindSymbol && !afterOperand && !isConnective(t.text):
			afterOperand = true
		case level == sums || level > sums && afterOperand:
			if !afterOperand {
				level = signs
			}
			if afterOperand = false; depth == 0 && (loosest == notAnOperator || level < loosest) {
				loosest = level
			}
		default:
			return notAnOperator
		}
	}
	if depth > 0 || !afterOperand {
		return notAnOperator
	}
	return loosest
}

// warnOfBrackets finds the added brackets that change the value.
func (p *preprocessor) warnOfBrackets(tokens []token) {
	for i := 1; i+1 < len(tokens); i++ {
		t, matters := tokens[i], false
		if t.loosest == notAnOperator {
			continue
		} else if t.text == ")" {
			next := binaryPrecedence(tokens[i+1].text)
			matters = next > t.loosest || next == powers
		} else {
			before := tokens[i-1].text
			matters = t.loosest == sums && (before == "-" || before == "*") || t.loosest <= products && (before == "/" || before == "^")
		}
		if matters {
			file, offset := p.locate(t.place())
			name, _ := firstToken(file.Text[offset:], t.place())
			p.warn(t.place(), fmt.Sprintf("the macro %q is read as if in brackets, where C would read it otherwise; add them to be sure", name.text))
		}
	}
}
