package drh

import "strings"

// write prints an expression in the infix form and in global names. It adds brackets if the expression binds more
// loosely than its place needs.
func (s *scope) write(out *strings.Builder, e *expression, needed precedence) {
	level := e.precedence()
	if level < needed {
		out.WriteString("(")
		defer out.WriteString(")")
	}
	between := func(operand precedence, words ...string) {
		for i, a := range e.args {
			out.WriteString(words[min(i, len(words)-1)])
			s.write(out, a, operand)
		}
	}
	switch {
	case e.form == formName:
		out.WriteString(s.global(e.text))
	case e.form == formPrimed:
		out.WriteString(s.global(e.text) + "'")
	case len(e.args) == 0:
		out.WriteString(e.text)
	case e.form == formCall:
		between(choices, e.text+"(", ", ")
		out.WriteString(")")
	case e.form == formOutput:
		between(choices, "", "[")
		out.WriteString("]")
	case e.form == formMembership:
		between(sums, "", " in [", ", ")
		out.WriteString("]")
	case e.form == formChoice:
		between(disjunctions, "if ", " then ", " else ")
	case e.text == "not":
		between(sums, "not ")
	case level == signs:
		between(powers, e.text)
	case level == sums || level == products:
		s.write(out, e.args[0], level)
		for _, a := range e.args[1:] {
			out.WriteString(" " + e.text + " ")
			s.write(out, a, level+1)
		}
	case level == powers:
		between(level+1, "", "^")
	default:
		between(level+1, "", " "+e.text+" ")
	}
}

func (e *expression) precedence() precedence {
	switch {
	case e.form == formChoice:
		return choices
	case e.form == formMembership, e.form == formConnective && e.text == "not":
		return comparisons
	case e.form == formArithmetic && len(e.args) == 1:
		return signs
	case e.form >= formArithmetic && len(e.args) > 0:
		return binaryPrecedence(token{kind: kindSymbol, text: e.text})
	}
	return powers + 1
}
