package spaceex

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/format/xmltree"
)

// A text is a formula as it is written, with the place of each of its bytes.
type text struct {
	written string
	place   func(offset int) xmltree.Place
}

func textOf(e *element) text { return text{e.Text(), e.PlaceInText} }

func (t text) start() xmltree.Place { return t.place(0) }

func (t text) isBlank() bool { return strings.TrimSpace(t.written) == "" }

// A role says what a prime means in a formula.
type role uint8

const (
	condition  role = iota // there are no primes
	flow                   // x' is a rate
	assignment             // x' is a new value
)

// A position is a place that is worked out only if it is needed, which takes time.
type position func() xmltree.Place

// A vocabulary gives the names of a formula their meaning.
type vocabulary struct {
	value    func(name string, at position) *variable
	location func(instance, name string, at position) *expr // nil where loc() is not allowed
}

// The limits of a formula keep its translation within those of .drh.
const (
	maxNesting = 200
	maxInARow  = 50_000
)

var (
	relations = map[string]symbolic.Op{
		"==": symbolic.Eq, "=": symbolic.Eq, "!=": symbolic.Eq,
		"<": symbolic.Lt, "<=": symbolic.Le, ">": symbolic.Gt, ">=": symbolic.Ge,
	}
	functions = map[string]symbolic.Op{
		"abs": symbolic.Abs, "sqrt": symbolic.Sqrt, "exp": symbolic.Exp, "ln": symbolic.Log, "log": symbolic.Log,
		"sin": symbolic.Sin, "cos": symbolic.Cos, "tan": symbolic.Tan,
		"asin": symbolic.Asin, "acos": symbolic.Acos, "atan": symbolic.Atan,
		"sinh": symbolic.Sinh, "cosh": symbolic.Cosh, "tanh": symbolic.Tanh,
		"min": symbolic.Min, "max": symbolic.Max, "pow": symbolic.Pow,
	}
)

// A parser reads one text, by recursive descent.
type parser struct {
	*reader
	text
	vocabulary
	role role

	token  string // the next, or "" at the end
	offset int    // of that token
	depth  int
}

// parse reads a number or a formula.
func (r *reader) parse(t text, names vocabulary, role role) *expr {
	r.spend(len(t.written), r.root.Place())
	p := &parser{reader: r, text: t, vocabulary: names, role: role}
	p.take()
	e := p.disjunction()
	if p.token != "" {
		p.unexpected("an operator")
	}
	return e
}

// formula reads a formula. A blank one is true.
func (r *reader) formula(t text, names vocabulary, role role) *expr {
	if t.isBlank() {
		return r.p.True
	}
	f := r.parse(t, names, role)
	if !f.IsFormula() {
		t.place(0).Fail("expected a formula, such as x <= 1, but this is a number")
	}
	return f
}

func (p *parser) take() (taken string) {
	taken = p.token
	rest := strings.TrimLeftFunc(p.written[p.offset+len(taken):], unicode.IsSpace)
	p.offset = len(p.written) - len(rest)
	p.token = firstToken(rest)
	return taken
}

func (p *parser) accept(tokens ...string) bool {
	found := slices.Contains(tokens, p.token)
	if found {
		p.take()
	}
	return found
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.unexpected(`"` + token + `"`)
	}
}

func (p *parser) here() position {
	offset := p.offset
	return func() xmltree.Place { return p.place(offset) }
}

func (p *parser) unexpected(wanted string) {
	if p.token == "" {
		p.place(len(strings.TrimRightFunc(p.written, unicode.IsSpace))).Fail("expected %s, but the formula ends", wanted)
	}
	p.place(p.offset).Fail("expected %s, but found %q", wanted, p.token)
}

// must checks the sort of an operand that began at a position.
func must(beFormula bool, e *expr, at position) *expr {
	switch {
	case beFormula && !e.IsFormula():
		at().Fail("expected a formula, such as x <= 1, but this is a number")
	case !beFormula && e.IsFormula():
		at().Fail("expected a number, but this is a formula")
	}
	return e
}

func (p *parser) operand(beFormula bool, read func() *expr) *expr {
	at := p.here()
	return must(beFormula, read(), at)
}

// The words of .drh serve as connectives too, so that a goal is written alike for every format.

func (p *parser) disjunction() *expr { return p.junction(symbolic.Or, p.conjunction, "|", "||", "or") }

func (p *parser) conjunction() *expr { return p.junction(symbolic.And, p.negation, "&", "&&", "and") }

func (p *parser) junction(op symbolic.Op, read func() *expr, words ...string) *expr {
	at := p.here()
	parts := []*expr{read()}
	for p.accept(words...) {
		parts = append(parts, p.operand(true, read))
	}
	if len(parts) == 1 {
		return parts[0]
	}
	must(true, parts[0], at)
	return p.p.Apply(op, parts...)
}

func (p *parser) nested(read func() *expr) *expr {
	p.depth++
	if p.depth > maxNesting {
		p.place(p.offset).Fail("the formula nests deeper than the limit of %d levels", maxNesting)
	}
	defer func() { p.depth-- }()
	return read()
}

func (p *parser) negation() *expr {
	if p.accept("!", "not") {
		return p.p.Not(p.operand(true, func() *expr { return p.nested(p.negation) }))
	}
	return p.relation()
}

func (p *parser) relation() *expr {
	at := p.here()
	left := p.sum()
	if p.role == assignment && left.Op == symbolic.Name && p.accept(":=", "=") {
		return p.p.Compare(symbolic.Eq, p.prime(p.bySymbol[left], at), p.operand(false, p.sum))
	}
	if p.role == assignment && left.Op == symbolic.Primed && p.token == ":=" {
		p.token = "=="
	}
	var links []*expr
	for relations[p.token] != "" {
		word := p.take()
		right := p.operand(false, p.sum)
		link := p.p.Compare(relations[word], must(false, left, at), right)
		if word == "!=" {
			link = p.p.Not(link)
		}
		links = append(links, link)
		left = right
	}
	if links == nil {
		return left
	}
	return p.p.And(links...)
}

func (p *parser) sum() *expr { return p.chain(p.product, "+", "-") }

func (p *parser) product() *expr { return p.chain(p.signed, "*", "/") }

func (p *parser) chain(read func() *expr, operators ...string) *expr {
	at := p.here()
	e := read()
	for count := 0; slices.Contains(operators, p.token); count++ {
		if count == maxInARow {
			p.place(p.offset).Fail("there are more operators in a row than the limit of %d", maxInARow)
		}
		op := symbolic.Op(p.take())
		e = p.p.Apply(op, must(false, e, at), p.operand(false, read))
	}
	return e
}

func (p *parser) signed() *expr {
	if p.token != "-" && p.token != "+" {
		e, _ := p.power()
		return e
	}
	at := p.here()
	isNegative := p.take() == "-"
	e := p.operand(false, func() *expr { return p.nested(func() *expr { return p.afterSign(isNegative, at) }) })
	if isNegative {
		return p.p.Neg(e)
	}
	return e
}

func (p *parser) afterSign(isNegative bool, at position) *expr {
	if p.token == "-" || p.token == "+" {
		return p.signed()
	}
	e, isPower := p.power()
	if isNegative && isPower && !p.warned["power"] {
		p.warned["power"] = true
		p.warn(at(), "-a^b is read as -(a^b), though some tools read it as (-a)^b; brackets would settle it")
	}
	return e
}

func (p *parser) power() (e *expr, isPower bool) {
	at := p.here()
	e = p.nested(p.atom)
	if !p.accept("^") {
		return e, false
	}
	return p.p.Pow(must(false, e, at), p.operand(false, func() *expr { return p.nested(p.signed) })), true
}

func (p *parser) seesName() bool {
	return strings.IndexFunc(p.token, func(c rune) bool { return unicode.IsLetter(c) || c == '_' }) == 0
}

func (p *parser) atom() *expr {
	at := p.here()
	switch {
	case p.accept("("):
		e := p.disjunction()
		p.expect(")")
		return e
	case p.token == "true" || p.token == "false":
		return p.p.Truth(p.take() == "true")
	case p.seesName():
		return p.named(p.take(), at)
	case p.token == "" || p.token == "." || !strings.Contains("0123456789.", p.token[:1]):
		p.unexpected("a number or a name")
	}
	x, err := source.Number(p.take())
	if err != nil {
		at().Fail("%v", err)
	}
	return p.p.Rat(x)
}

func (p *parser) named(name string, at position) *expr {
	switch {
	case p.token == "(" && name == "loc":
		return p.inLocation(at)
	case p.token == "(":
		return p.call(name, at)
	case p.accept("'"):
		return p.prime(p.value(name, at), at)
	}
	return p.value(name, at).Expr
}

func (p *parser) prime(v *variable, at position) *expr {
	switch {
	case p.role == condition:
		at().Fail("a prime belongs in a flow or an assignment")
	case !v.isConstant:
		return p.p.Primed(v.Symbol)
	case p.role == flow:
		return p.p.Zero
	}
	return v.Expr
}

func (p *parser) call(name string, at position) *expr {
	op, count := functions[name], 1
	if op == "" {
		at().Fail("the function %q is not supported", name)
	}
	if op == symbolic.Min || op == symbolic.Max || op == symbolic.Pow {
		count = 2
	}
	var args []*expr
	for i := range count {
		p.expect([]string{"(", ","}[i])
		args = append(args, p.operand(false, p.sum))
	}
	p.expect(")")
	return p.p.Apply(op, args...)
}

// inLocation reads "loc(instance) == name" from its bracket on.
func (p *parser) inLocation(at position) *expr {
	if p.location == nil {
		at().Fail("loc() belongs in the configuration")
	}
	p.expect("(")
	instance := ""
	if p.token != ")" {
		instance = p.take()
	}
	p.expect(")")
	isNegated := p.token == "!="
	if !p.accept("==", "=", "!=") {
		p.unexpected(`"=="`)
	}
	// The name of a location need not be an identifier.
	rest := p.written[p.offset:]
	end := strings.IndexFunc(rest+" ", func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune("&|)", c) })
	if end == 0 {
		p.unexpected("the name of a location")
	}
	p.token = rest[:end]
	f := p.location(instance, p.take(), at)
	if isNegated {
		return p.p.Not(f)
	}
	return f
}

// firstToken returns the number, the path or the operator with which a text begins.
func firstToken(s string) string {
	span := func(from int, belongs func(rune) bool) int {
		return len(s) - len(strings.TrimLeftFunc(s[from:], belongs))
	}
	isDigit := func(c rune) bool { return '0' <= c && c <= '9' }
	first, size := utf8.DecodeRuneInString(s)
	switch {
	case unicode.IsLetter(first) || first == '_':
		return s[:span(0, func(c rune) bool { return unicode.IsLetter(c) || isDigit(c) || c == '_' || c == '.' })]
	case isDigit(first) || first == '.':
		end := span(0, func(c rune) bool { return isDigit(c) || c == '.' })
		for _, mark := range []string{"e+", "e-", "e", "E+", "E-", "E"} {
			if digits := end + len(mark); strings.HasPrefix(s[end:], mark) && span(digits, isDigit) > digits {
				return s[:span(digits, isDigit)]
			}
		}
		return s[:end]
	case len(s) > 1 && slices.Contains([]string{"&&", "||", "==", "<=", ">=", "!=", ":="}, s[:2]):
		return s[:2]
	}
	return s[:size]
}
