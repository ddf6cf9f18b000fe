package drh

import (
	"fmt"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

type precedence uint8

const (
	notAnOperator precedence = iota
	comparisons
	sums
	products
	signs
	powers
)

func binaryPrecedence(symbol string) precedence {
	switch symbol {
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

func isConnective(name string) bool {
	return name == "and" || name == "or" || name == "not" || name == "true" || name == "false"
}

type form uint8

const (
	formNumber form = iota
	formName
	formPrimed
	formCall
	formArithmetic
	formLogic // a comparison or a connective
)

// An expression is a term or a formula. One grammar serves both, so a "(" needs no
// backtracking; sorts are checked when names are resolved.
type expression struct {
	form form
	text string // the number, the name or the operator
	at   place
	args []*expression

	height int // of the chain of binary operators
}

const maxChain = 100_000

// Parse reads an expression by precedence climbing. Expressions are most of any
// file, and this is many times faster than a rule per level of precedence.
func (e *expression) Parse(tokens *lexer.PeekingLexer) error {
	if !startsExpression(tokens) {
		return participle.NextMatch
	}
	*e = *climb(tokens, comparisons, 0)
	return nil
}

func startsExpression(tokens *lexer.PeekingLexer) bool {
	switch t := tokens.Peek(); t.Type {
	case lexer.TokenType(kindNumber):
		return true
	case lexer.TokenType(kindName): // unless it heads a section, as "flow:" does
		ahead := *tokens
		ahead.Next()
		return ahead.Peek().Value != ":"
	default:
		return t.Value == "(" || t.Value == "+" || t.Value == "-"
	}
}

func climb(tokens *lexer.PeekingLexer, loosest precedence, depth int) *expression {
	left := operand(tokens, depth)
	for chain := (*expression)(nil); left.form != formLogic; {
		t := tokens.Peek()
		level := binaryPrecedence(t.Value)
		if level < loosest {
			break
		}
		tokens.Next()
		joined := &expression{form: formArithmetic, text: t.Value, at: t.Pos.Offset}
		if level == comparisons {
			joined.form = formLogic
			if accept(tokens, "[") { // a precision, which δ replaces
				climb(tokens, sums, depth+1)
				expect(tokens, "]")
			}
		}
		right := climb(tokens, min(level+1, powers), depth+1)
		if left == chain && left.text == t.Value && level != powers {
			left.args = append(left.args, right)
			continue
		}
		joined.args, joined.height = []*expression{left, right}, max(left.height, right.height)+1
		if joined.height > maxChain {
			fail(joined.at, fmt.Sprintf("this expression has more than the limit of %d operators in a row", maxChain))
		}
		left, chain = joined, joined
	}
	return left
}

func operand(tokens *lexer.PeekingLexer, depth int) *expression {
	if depth > 2*maxNesting {
		tooDeep(tokens.Peek().Pos.Offset)
	}
	if !startsExpression(tokens) {
		unexpected(tokens.Peek(), "a number, a name or a bracket")
	}
	t := tokens.Next()
	e := &expression{text: t.Value, at: t.Pos.Offset}
	switch {
	case t.Type == lexer.TokenType(kindNumber):
	case t.Value == "(":
		e = climb(tokens, comparisons, depth+1)
		expect(tokens, ")")
	case t.Value == "+" || t.Value == "-":
		e.form, e.args = formArithmetic, []*expression{climb(tokens, signs, depth+1)}
	case t.Value == "not":
		e.form, e.args = formLogic, []*expression{climb(tokens, comparisons, depth+1)}
	case isConnective(t.Value):
		e.form = formLogic
		for (t.Value == "and" || t.Value == "or") && startsExpression(tokens) {
			e.args = append(e.args, climb(tokens, comparisons, depth+1))
		}
	case accept(tokens, "'"):
		e.form = formPrimed
	case (functions[t.Value] != "" || tokens.Peek().Pos.Offset == e.at+len(t.Value)) && accept(tokens, "("):
		e.form = formCall
		for more := true; more; more = accept(tokens, ",") {
			e.args = append(e.args, climb(tokens, comparisons, depth+1))
		}
		expect(tokens, ")")
	default:
		e.form = formName
	}
	return e
}

func accept(tokens *lexer.PeekingLexer, symbol string) bool {
	found := tokens.Peek().Value == symbol
	if found {
		tokens.Next()
	}
	return found
}

func expect(tokens *lexer.PeekingLexer, symbol string) {
	if !accept(tokens, symbol) {
		unexpected(tokens.Peek(), fmt.Sprintf("%q", symbol))
	}
}

func unexpected(t *lexer.Token, wanted string) {
	found := fmt.Sprintf("%q", t.Value)
	if t.EOF() {
		found = "end of text"
	}
	if wanted != "" {
		found += "; expected " + wanted
	}
	fail(t.Pos.Offset, "unexpected "+found)
}
