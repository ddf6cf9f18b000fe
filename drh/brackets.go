package drh

import "slices"

// A macro's body or argument that is one whole expression acts as if in brackets. This file finds those.

// bracket puts out[start:] in brackets if it is one whole expression with an operator.
func (p *preprocessor) bracket(out []token, start int, use token) []token {
	p.spend((len(out)-start)/rereadShare, use)
	loosest := loosestArithmetic(out[start:])
	if loosest == notAnOperator {
		loosest = loosestLogic(out[start:])
	}
	if loosest == notAnOperator {
		return out
	}
	open := token{kind: kindSymbol, text: "(", at: use.at, loosest: loosest}
	closing := open
	closing.text = ")"
	return append(slices.Insert(out, start, open), closing)
}

// loosestArithmetic looks outside all brackets. It finds no operator unless the tokens are
// a number-valued expression.
func loosestArithmetic(tokens []token) precedence {
	hasChoice := slices.ContainsFunc(tokens, func(t token) bool { return t.is("then") })
	loosest, depth, afterOperand := notAnOperator, 0, false
	for i, t := range tokens {
		level := binaryPrecedence(t)
		switch {
		case t.is("(") && (!afterOperand || tokens[i-1].isName()), t.is("[") && i > 0 && tokens[i-1].is(")"):
			depth++
			afterOperand = false
		case t.is(")") && depth > 0, t.is("]") && depth > 0 && !hasChoice:
			depth--
		case t.is("]") && depth > 0 && i >= 3 && tokens[i-2].is("[") && tokens[i-3].is(")"):
			depth--
		case t.is(",") && depth > 0, t.is(".") && afterOperand:
			afterOperand = false
		case t.is("'"):
		case t.kind != kindSymbol && !afterOperand && (t.kind != kindName || !isConnective(t.text)):
			afterOperand = true
		case level == sums || level > sums && afterOperand:
			if !afterOperand {
				level = signs
			}
			if depth == 0 && (loosest == notAnOperator || level < loosest) {
				loosest = level
			}
			afterOperand = false
		case hasChoice && depth > 0: // the condition of an "if" is no arithmetic
			afterOperand = t.kind != kindSymbol || t.is("]")
			if t.is("(") {
				depth++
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

// loosestLogic finds an "if", or an infix connective, outside all brackets of tokens that can be one expression.
func loosestLogic(tokens []token) precedence {
	if len(tokens) == 0 || tokens[0].is("and") || tokens[0].is("or") {
		return notAnOperator
	}
	loosest, depth := notAnOperator, 0
	for _, t := range tokens {
		level := binaryPrecedence(t)
		switch {
		case t.is("(") || t.is("["):
			depth++
		case t.is(")") || t.is("]"):
			depth--
		case t.is(";") || t.is("==>") || t.is("@") || t.is(":") || t.is(",") && depth == 0:
			return notAnOperator
		case depth > 0:
		case t.is("else") && slices.ContainsFunc(tokens, func(t token) bool { return t.is("if") }):
			loosest = choices
		case (level == disjunctions || level == conjunctions) && loosest == notAnOperator:
			loosest = disjunctions
		}
		if depth < 0 {
			return notAnOperator
		}
	}
	if depth > 0 || binaryPrecedence(tokens[len(tokens)-1]) != notAnOperator {
		return notAnOperator
	}
	return loosest
}

// warnOfBrackets finds the added brackets that give another value than C would.
func (p *preprocessor) warnOfBrackets(tokens []token) {
	for i := 1; i+1 < len(tokens); i++ {
		t := tokens[i]
		if t.loosest >= sums && bracketMatters(tokens[i-1], t, tokens[i+1]) {
			p.warn(t.at, "the macro %q is read as if in brackets, where C would read it otherwise; add them to be sure",
				p.wordAt(t.at.written))
		}
	}
}

func bracketMatters(before, bracket, after token) bool {
	if bracket.is(")") {
		next := binaryPrecedence(after)
		return next > bracket.loosest || next == powers
	}
	return bracket.loosest == sums && (before.is("-") || before.is("*")) ||
		bracket.loosest <= products && (before.is("/") || before.is("^"))
}
