package drh

type precedence uint8

const (
	notAnOperator precedence = iota
	choices
	disjunctions
	conjunctions
	comparisons
	sums
	products
	signs
	powers
)

func binaryPrecedence(t token) precedence {
	if t.kind != kindSymbol && t.kind != kindName {
		return notAnOperator
	}
	switch t.text {
	case "or", "||":
		return disjunctions
	case "and", "&&":
		return conjunctions
	case "=", "<", "<=", ">", ">=":
		return comparisons
	case "+", "-":
		return sums
	case "*", "/":
		return products
	case "^":
		return powers
	}
	return notAnOperator
}

func isConnective(word string) bool {
	return word == "and" || word == "or" || word == "not" || word == "true" || word == "false"
}

type form uint8

const (
	formNumber form = iota
	formName
	formPrimed
	formCall
	formOutput // of a neural network: its operands are the call and the index
	formArithmetic
	formChoice // its operands are the condition and the two branches

	// The forms from here on are formulas, whatever their operands.
	formComparison
	formMembership // its operands are the value and the two ends
	formConnective
)

// An expression is a term or a formula. One grammar serves both, so a "(" needs no
// backtracking; sorts are checked when names are resolved.
type expression struct {
	text   string // the number, the name or the operator
	args   []*expression
	at     place
	height int32 // of the chain of binary operators
	form   form
	quoted bool
}

func (e *expression) isFormula() bool { return e.form >= formComparison }

// conjuncts appends the parts of a formula that must all hold.
func (e *expression) conjuncts(list []*expression) []*expression {
	if e.form != formConnective || e.text != "and" {
		return append(list, e)
	}
	for _, a := range e.args {
		list = a.conjuncts(list)
	}
	return list
}

func (e *expression) walk(visit func(*expression)) {
	visit(e)
	for _, a := range e.args {
		a.walk(visit)
	}
}

// maxChain bounds how often the operator may change along a row, as in a + b - c. Each change is a level of the term.
const maxChain = 100_000

func (p *parser) expression() *expression { return p.enclosed(disjunctions, 0) }

// conjunction reads formulas with commas between them.
func (p *parser) conjunction() *expression {
	first := p.expression()
	if !p.sees(",") {
		return first
	}
	all := &expression{form: formConnective, text: "and", at: first.at, args: []*expression{first}}
	for p.accept(",") {
		all.args = append(all.args, p.expression())
	}
	return all
}

func (p *parser) startsExpression() bool {
	t := p.peek(0)
	switch t.kind {
	case kindNumber, kindQuoted:
		return true
	case kindName: // unless it heads a section, as "flow:" does
		endsCondition := p.inCondition && (t.is("then") || t.is("else"))
		return p.section(0) == declarations && !endsCondition
	default:
		return t.is("(") || t.is("+") || t.is("-") || t.is("!")
	}
}

// enclosed reads an expression that has a clear end, such as a bracket.
func (p *parser) enclosed(loosest precedence, depth int) *expression {
	outer := p.inPrefixList
	p.inPrefixList = false
	e := p.climb(loosest, depth)
	p.inPrefixList = outer
	return e
}

// climb reads an expression whose operators bind at least as tightly as loosest.
func (p *parser) climb(loosest precedence, depth int) *expression {
	left := p.operand(depth)
	var chain *expression // left, if this loop made it
	for {
		t := p.peek(0)
		level := binaryPrecedence(t)
		if p.sees("in", "[") {
			level = comparisons
		}
		if level < loosest || left.isFormula() && level >= comparisons {
			return left
		}
		if level == comparisons {
			left = p.comparison(left, depth)
			continue
		}
		p.take()
		right := p.climb(min(level+1, powers), depth+1)
		form, operator := formArithmetic, t.text
		if level == disjunctions {
			form, operator = formConnective, "or"
		} else if level == conjunctions {
			form, operator = formConnective, "and"
		}
		if left != chain || left.text != operator || level == powers {
			height := max(left.height, right.height) + 1
			chain = &expression{form: form, text: operator, at: t.at, args: []*expression{left}, height: height}
			left = chain
		}
		if left.height > maxChain {
			fail(t.at, "this expression has more than the limit of %d operators in a row", maxChain)
		}
		left.args = append(left.args, right)
	}
}

// comparison reads the rest of "x in [a, b]", or of a chain such as "a <= x < b".
func (p *parser) comparison(left *expression, depth int) *expression {
	if p.sees("in") {
		e := &expression{form: formMembership, at: p.take().at}
		lo, hi := p.interval(depth + 1)
		e.args = []*expression{left, lo, hi}
		return e
	}
	var links []*expression
	for binaryPrecedence(p.peek(0)) == comparisons {
		t := p.take()
		p.skipPrecision(depth)
		right := p.climb(sums, depth+1)
		links = append(links, &expression{
			form: formComparison, text: t.text, at: t.at, args: []*expression{left, right},
		})
		left = right
	}
	if len(links) == 1 {
		return links[0]
	}
	return &expression{form: formConnective, text: "and", at: links[0].at, args: links}
}

func (p *parser) interval(depth int) (lo, hi *expression) {
	p.expect("[")
	lo = p.enclosed(sums, depth)
	p.expect(",")
	hi = p.enclosed(sums, depth)
	p.expect("]")
	return lo, hi
}

// skipPrecision reads past a precision in brackets, which δ replaces.
func (p *parser) skipPrecision(depth int) {
	if p.accept("[") {
		p.enclosed(sums, depth+1)
		if p.sees(",") {
			p.unexpected(`"]"; a range is written x in [a, b]`)
		}
		p.expect("]")
	}
}

func (p *parser) operand(depth int) *expression {
	if depth > 2*maxNesting { // a level of brackets may hold one of operators
		tooDeep(p.peek(0).at)
	}
	if p.inPrefixList {
		p.dropAddedBrackets()
	}
	if !p.startsExpression() {
		p.unexpected("a number, a name or a bracket")
	}
	t := p.peek(0)
	switch {
	case t.kind == kindNumber:
		return &expression{form: formNumber, text: p.take().text, at: t.at}
	case p.accept("("):
		e := p.enclosed(disjunctions, depth+1)
		p.expect(")")
		return e
	case p.accept("+"), p.accept("-"):
		return &expression{form: formArithmetic, text: t.text, at: t.at, args: []*expression{p.climb(signs, depth+1)}}
	case p.accept("not"), p.accept("!"):
		args := []*expression{p.climb(comparisons, depth+1)}
		return &expression{form: formConnective, text: "not", at: t.at, args: args}
	case p.accept("true"), p.accept("false"):
		return &expression{form: formConnective, text: t.text, at: t.at}
	case t.is("and"), t.is("or"):
		return p.prefixList(depth)
	case t.is("if") && !p.ifIsName:
		return p.choice(depth)
	}
	return p.named(depth)
}

// prefixList reads "and A B …", as the original language has it.
func (p *parser) prefixList(depth int) *expression {
	isOperand := p.inPrefixList && !p.peek(-1).is("and") && !p.peek(-1).is("or") && !p.peek(-1).is("not")
	t := p.take()
	e := &expression{form: formConnective, text: t.text, at: t.at}
	outer := p.inPrefixList
	p.inPrefixList = true
	for p.startsExpression() {
		e.args = append(e.args, p.climb(comparisons, depth+1))
	}
	p.inPrefixList = outer
	if isOperand && len(e.args) == 1 {
		p.warn(t.at, "inside a list such as (and A B), this %q starts a list of its own; for A %s B, add brackets",
			t.text, t.text)
	}
	return e
}

func (p *parser) choice(depth int) *expression {
	t := p.take()
	outer := p.inCondition
	p.inCondition = true
	condition := p.enclosed(disjunctions, depth+1)
	p.expect("then")
	yes := p.enclosed(disjunctions, depth+1)
	p.expect("else")
	p.inCondition = outer
	// A number ends before a connective, so that "x' = if c then 1 else 2 and y' = 0" is a conjunction.
	loosest := sums
	if yes.isFormula() {
		loosest = comparisons
	}
	no := p.climb(loosest, depth+1)
	return &expression{form: formChoice, at: t.at, args: []*expression{condition, yes, no}}
}

// named reads a name, with its prime or its arguments.
func (p *parser) named(depth int) *expression {
	t := p.peek(0)
	n := p.name()
	e := &expression{form: formName, text: n.text, at: n.at, quoted: n.quoted}
	if p.accept("'") {
		e.form = formPrimed
		return e
	}
	// In "(and x > y (z > 0))" the bracket opens the next operand.
	isCall := !p.inPrefixList || t.opensCall || !n.quoted && primitives[n.text] != ""
	if !isCall || !p.accept("(") {
		return e
	}
	e.form = formCall
	for more := true; more; more = p.accept(",") {
		e.args = append(e.args, p.enclosed(disjunctions, depth+1))
	}
	p.expect(")")
	if !p.accept("[") {
		return e
	}
	index := p.enclosed(sums, depth+1)
	p.expect("]")
	return &expression{form: formOutput, text: e.text, at: e.at, args: []*expression{e, index}}
}
