package drh

import (
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// Describe gives a term a name for people: that of the variable, input, quantity or macro which it is, with its
// caption, or else an expression in such names. Numbers in it are rounded, and a long one is cut short.
func (m *Model) Describe(t *smt.Term) Quantity {
	d := describer{named: map[*smt.Term]Quantity{}}
	if m.reader != nil {
		for side, name := range m.reader.scope.macroSides {
			d.named[side] = Quantity{Name: name, Value: side}
		}
	}
	for _, q := range m.Quantities {
		d.named[q.Value] = q
	}
	for _, u := range m.Inputs {
		d.named[u.Var] = Quantity{u.Var.Name(), u.Var, u.Caption}
	}
	for _, v := range m.Variables {
		d.named[v.Now] = Quantity{v.Now.Name(), v.Now, v.Caption}
	}
	if q, isNamed := d.named[t]; isNamed {
		return q
	}
	d.write(t, choices)
	return Quantity{Name: d.String(), Value: t}
}

// longestDescription, in bytes, ends the writing of a term whose shared parts would make it endless.
const longestDescription = 2000

type describer struct {
	strings.Builder
	named map[*smt.Term]Quantity
}

func (d *describer) write(t *smt.Term, needed precedence) {
	q, isNamed := d.named[t]
	args, operator := t.Args(), string(t.Op())
	level := binaryPrecedence(token{kind: kindSymbol, text: operator})
	switch {
	case d.Len() > longestDescription:
	case isNamed:
		d.WriteString(q.Name)
	case t.Op() == smt.OpConst:
		d.WriteString(strconv.FormatFloat(terms.Approximate(t), 'g', -1, 64))
	case t.Op() == smt.OpNetwork:
		network, output := t.Network()
		d.call(network.Name(), args)
		d.WriteString("[" + strconv.Itoa(output) + "]")
	case level == notAnOperator:
		d.call(operator, args)
	case level < needed:
		d.WriteString("(")
		d.write(t, level)
		d.WriteString(")")
	case len(args) == 1:
		d.WriteString(operator)
		d.write(args[0], signs)
	default:
		d.chain(operator, level, args)
	}
}

func (d *describer) chain(operator string, level precedence, args []*smt.Term) {
	needed := level
	if level == powers {
		needed++
	} else {
		operator = " " + operator + " "
	}
	for i, a := range args {
		if i > 0 {
			d.WriteString(operator)
		}
		d.write(a, needed)
		needed = level + 1
	}
}

func (d *describer) call(function string, args []*smt.Term) {
	d.WriteString(function + "(")
	for i, a := range args {
		if i > 0 {
			d.WriteString(", ")
		}
		d.write(a, choices)
	}
	d.WriteString(")")
}

// side reads a side of a comparison, and notes its name if it is all of one macro without parameters.
func (s *scope) side(comparison *expression, i int) *smt.Term {
	e := comparison.args[i]
	t := s.number(e)
	use := e.at.used
	if len(t.Args()) == 0 || e.at.written == use || comparison.at.used == use {
		return t
	}
	isWhole := true
	e.walk(func(part *expression) { isWhole = isWhole && part.at.used == use })
	name := s.wordAt(use)
	file, offset := s.locate(use)
	if isWhole && !strings.HasPrefix(strings.TrimLeft(file.Text[offset+len(name):], " "), "(") {
		s.macroSides[t] = name
	}
	return t
}
