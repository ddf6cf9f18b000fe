package drh

import (
	"slices"
)

type macro struct {
	parameters []string // nil unless it is written like a function
	body       []token
	fixed      bool // given on the command line, so the file cannot change it
	used       bool
	active     bool // being expanded
}

// A preprocessor expands macros on tokens.
type preprocessor struct {
	*texts
	macros    map[string]*macro
	withheld  map[string]bool // macros whose name stays, since it becomes a variable
	recursive string          // a macro that was met inside itself
	budget    int             // how many more tokens expansion may write
	depth     int
}

// Expansion may write this many tokens, and so many more per token of the text.
const (
	baseBudget     = 1_000_000
	budgetPerToken = 20
)

// rereadShare is how many tokens can be looked at again for the price of writing one.
const rereadShare = 8

func startsDirective(t token) bool { return t.is("#") }

// run obeys the directives among the tokens and expands the rest.
func (p *preprocessor) run(tokens []token) []token {
	if len(p.macros) == 0 && !slices.ContainsFunc(tokens, startsDirective) {
		return tokens
	}
	p.budget = baseBudget + budgetPerToken*len(tokens)
	p.depth = 0
	out := make([]token, 0, len(tokens))
	for {
		start := slices.IndexFunc(tokens, startsDirective)
		if start < 0 {
			break
		}
		out = p.expand(out, tokens[:start])
		end := start + 1
		for end < len(tokens) && !tokens[end].firstOnLine {
			end++
		}
		p.attempt(func() { p.directive(tokens[start:end]) })
		tokens = tokens[end:]
	}
	out = p.expand(out, tokens)
	p.warnOfBrackets(out)
	return out
}

func (p *preprocessor) directive(line []token) {
	if len(line) < 2 || !line[1].is("define") {
		fail(line[0].at, "the only directive is #define; a comment starts with //")
	}
	if len(line) < 3 {
		fail(line[1].at, "#define needs a name")
	}
	p.define(line[2], line[3:], false)
}

func (p *preprocessor) define(name token, rest []token, fixed bool) {
	if name.kind != kindName {
		fail(name.at, "%q cannot be the name of a macro", name.text)
	}
	m := &macro{body: rest, fixed: fixed}
	if name.opensCall {
		var parameters [][]token
		parameters, m.body = arguments(name, rest)
		m.parameters = make([]string, len(parameters))
		for i, parameter := range parameters {
			if len(parameter) != 1 || parameter[0].kind != kindName {
				fail(name.at, "the parameters of %q must be names", name.text)
			}
			m.parameters[i] = parameter[0].text
		}
	}
	old := p.macros[name.text]
	if old != nil && old.fixed && !fixed {
		old.used = true
		return
	}
	if old != nil && !sameText(old.body, m.body) {
		p.warn(name.at, "the macro %q is defined again, with another body", name.text)
	}
	p.macros[name.text] = m
}

func sameText(a, b []token) bool {
	return slices.EqualFunc(a, b, func(a, b token) bool { return a.text == b.text })
}

// arguments splits the bracketed list that tokens begin with.
func arguments(name token, tokens []token) (list [][]token, rest []token) {
	depth, start := 0, 1
	for i, t := range tokens {
		switch {
		case t.is("("), t.is("["):
			depth++
		case t.is(",") && depth == 1:
			list = append(list, tokens[start:i])
			start = i + 1
		case t.is(")") && depth == 1:
			if i > 1 {
				list = append(list, tokens[start:i])
			}
			return list, tokens[i+1:]
		case (t.is(")") || t.is("]")) && depth > 1:
			depth--
		}
	}
	fail(name.at, `the list after %q has no closing ")"`, name.text)
	return nil, nil
}

// macroAt returns the macro that the first token invokes, or nil.
func (p *preprocessor) macroAt(tokens []token) *macro {
	name := tokens[0]
	m := p.macros[name.text]
	switch {
	case m == nil || name.kind != kindName:
		return nil
	case m.active:
		p.recursive = name.text
		return nil
	case m.parameters == nil && p.withheld[name.text]:
		m.used = true
		return nil
	case m.parameters != nil && (len(tokens) == 1 || !tokens[1].is("(")):
		return nil
	}
	return m
}

// expand appends the expansion of tokens to out.
func (p *preprocessor) expand(out, tokens []token) []token {
	for len(tokens) > 0 {
		use, m := tokens[0], p.macroAt(tokens)
		tokens = tokens[1:]
		if m == nil {
			out = append(out, use)
			continue
		}
		var args [][]token
		if m.parameters != nil {
			args, tokens = arguments(use, tokens)
		}
		out = p.invoke(out, use, m, args)
	}
	return out
}

func (p *preprocessor) invoke(out []token, use token, m *macro, args [][]token) []token {
	m.used = true
	if len(args) != len(m.parameters) {
		p.report(use.at, "the macro %q takes %d argument(s), but has %d", use.text, len(m.parameters), len(args))
		return append(out, token{kind: kindFaulty, at: use.at})
	}
	p.depth++
	if p.depth > maxNesting {
		tooDeep(use.at)
	}
	body := p.instantiate(use, m, args)
	m.active = true
	defer func() { m.active = false }()
	start := len(out)
	out = p.bracket(p.expand(out, body), start, use)
	p.depth--
	return out
}

// instantiate returns the body of m with the arguments in place. As in C, they are expanded first, unless they
// stand beside a "##".
func (p *preprocessor) instantiate(use token, m *macro, args [][]token) []token {
	expanded := make([][]token, len(args))
	for i, a := range args {
		expanded[i] = p.bracket(p.expand(nil, a), 0, use)
	}
	p.spend(1+len(m.body), use)
	body := make([]token, 0, len(m.body))
	joinable := 0 // the tokens from here on are the left side of a "##"
	for i, t := range m.body {
		follows := i > 0 && m.body[i-1].is("##")
		precedes := i+1 < len(m.body) && m.body[i+1].is("##")
		if t.is("##") {
			if i == 0 || i+1 == len(m.body) {
				p.report(t.at, `"##" joins two tokens, so it needs one on each side`)
			}
			continue
		}
		piece := m.body[i : i+1]
		if parameter := slices.IndexFunc(m.parameters, t.is); parameter >= 0 {
			piece = expanded[parameter]
			if follows || precedes {
				piece = args[parameter]
			}
			p.spend(len(piece), use)
		}
		if !follows {
			joinable = len(body)
		} else if len(body) > joinable && len(piece) > 0 {
			body[len(body)-1] = p.paste(body[len(body)-1], piece[0], use)
			piece = piece[1:]
		}
		body = append(body, piece...)
	}
	for i := range body {
		body[i].at.used = use.at.used
	}
	return body
}

func (p *preprocessor) paste(left, right, use token) token {
	text := left.text + right.text
	p.spend(len(text), use)
	if text != "" {
		joined, size := firstToken(text)
		if size == len(text) {
			joined.at = left.at
			joined.opensCall = right.opensCall
			return joined
		}
	}
	p.report(place{left.at.written, use.at.used}, `"##" cannot join %q and %q into one token`, left.text, right.text)
	return token{kind: kindFaulty, at: left.at}
}

func (p *preprocessor) spend(tokens int, use token) {
	p.budget -= tokens
	if p.budget < 0 {
		fail(placeAt(int(use.at.used)), "expanding the macro %q passes the limit of %d tokens, plus %d for each in the file",
			p.wordAt(use.at.used), baseBudget, budgetPerToken)
	}
}
