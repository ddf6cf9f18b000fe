package smtlib

import (
	"bufio"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A printer gives distinct variables distinct names. It prints shared terms as
// often as they occur.
type printer struct {
	out   *bufio.Writer
	names map[*smt.Term]string
	taken map[string]bool
	flows map[*smt.Flow]int

	networks map[*smt.Network]*smt.Term // a variable that holds the name of each
}

func newPrinter(w io.Writer) *printer {
	return &printer{
		out: bufio.NewWriter(w), names: map[*smt.Term]string{}, taken: map[string]bool{"true": true, "false": true},
		flows: map[*smt.Flow]int{}, networks: map[*smt.Network]*smt.Term{},
	}
}

// Format returns one term in SMT-LIB syntax.
func Format(t *smt.Term) string {
	var text strings.Builder
	p := newPrinter(&text)
	p.term(t)
	_ = p.out.Flush() // a strings.Builder cannot fail
	return text.String()
}

// Print writes a script that checks the conjunction of the assertions. The flows
// get their numbers, from 1, in the order given; any others follow.
func Print(w io.Writer, precision float64, flows []*smt.Flow, assertions []*smt.Term) error {
	p, bound := newPrinter(w), map[*smt.Term]bool{}
	terms.Walk(func(t *smt.Term) {
		if t.Flow() != nil && !slices.Contains(flows, t.Flow()) {
			flows = append(slices.Clip(flows), t.Flow())
		}
		for _, b := range t.Bindings() {
			bound[b.Var] = true
		}
	}, assertions...)
	var roots []*smt.Term
	for i, f := range flows {
		p.flows[f], roots = i+1, append(append(roots, f.Vars()...), f.Rates()...)
	}
	p.write("(set-logic QF_NRA_ODE)\n(set-option :precision ", strconv.FormatFloat(precision, 'f', -1, 64), ")\n")
	for _, v := range terms.Variables(append(roots, assertions...)...) {
		if lo, hi := v.InputRange(); lo != nil {
			p.list("(declare-input "+p.name(v)+" [", []*smt.Term{lo}, ", ")
			p.list("", []*smt.Term{hi}, "])\n")
		} else if !bound[v] {
			p.write("(declare-fun ", p.name(v), " () ", v.Sort().String(), ")\n")
		}
	}
	p.declareNetworks(append(roots, assertions...))
	for _, f := range flows {
		p.write("(define-ode flow_", strconv.Itoa(p.flows[f]), " (")
		for i, v := range f.Vars() {
			p.write("\n  (= d/dt[", p.name(v), "] ")
			p.term(f.Rates()[i])
			p.write(")")
		}
		p.write("))\n")
	}
	for _, a := range assertions {
		p.write("(assert ")
		p.term(a)
		p.write(")\n")
	}
	p.write("(check-sat)\n(exit)\n")
	return p.out.Flush()
}

func (p *printer) write(parts ...string) {
	for _, part := range parts {
		_, _ = p.out.WriteString(part) // Flush reports the first error
	}
}

// Symbol returns a name as a symbol that reads back as one, whatever it holds.
func Symbol(name string) string {
	if name != "" && !looksNumeric(name) && !slices.ContainsFunc([]byte(name), endsWord) {
		return name
	}
	return "|" + strings.ReplaceAll(name, "|", "_") + "|"
}

func (p *printer) name(v *smt.Term) string {
	for n := 0; p.names[v] == ""; n++ {
		name := v.Name()
		if n > 0 {
			name = fmt.Sprintf("%s!%d", name, n)
		}
		if bare := strings.Trim(Symbol(name), "|"); !p.taken[bare] {
			p.taken[bare], p.names[v] = true, Symbol(name)
		}
	}
	return p.names[v]
}

// Rational returns x exactly: as a decimal if it has one, and else as a quotient.
func Rational(x *big.Rat) string {
	if x.Sign() < 0 {
		return "(- " + Rational(new(big.Rat).Neg(x)) + ")"
	}
	if digits, exact := x.FloatPrec(); exact && digits < 400 {
		return x.FloatString(digits)
	}
	return "(/ " + x.Num().String() + " " + x.Denom().String() + ")"
}

func (p *printer) list(before string, items []*smt.Term, after string) {
	p.write(before)
	for i, t := range items {
		if i > 0 {
			p.write(" ")
		}
		p.term(t)
	}
	p.write(after)
}

func (p *printer) term(t *smt.Term) {
	switch op, args := t.Op(), t.Args(); {
	case op == smt.OpVar:
		p.write(p.name(t))
	case op == smt.OpConst:
		p.write(Rational(t.Value()))
	case len(args) == 0:
		p.write(strconv.FormatBool(op == smt.OpTrue || op == smt.OpAnd))
	case op == smt.OpIntegral:
		p.list("(= [", args[1+len(args)/2:], "] ")
		p.list("(integral 0. ", args[:1], " ")
		p.list("[", args[1:1+len(args)/2], fmt.Sprintf("] flow_%d))", p.flows[t.Flow()]))
	case op == smt.OpForallT && len(args) > 2:
		p.list(fmt.Sprintf("(forall_t %d [", p.flows[t.Flow()]), []*smt.Term{args[2], args[0]}, "] ")
		p.list("", args[1:2], ")")
	case op == smt.OpForallT:
		p.list(fmt.Sprintf("(forall_t %d [0 ", p.flows[t.Flow()]), args[:1], "] ")
		p.list("", args[1:], ")")
	case op == smt.OpNetwork:
		p.output(t)
	case op == smt.OpForall:
		p.forall(t)
	default:
		p.list("("+string(op)+" ", args, ")")
	}
}

// forall writes a one-sided range as a premise, since the syntax has none.
func (p *printer) forall(t *smt.Term) {
	body := t.Args()[0]
	p.write("(forall (")
	for _, b := range t.Bindings() {
		p.write("(", p.name(b.Var), " ", b.Var.Sort().String())
		switch {
		case b.Lo != nil && b.Hi != nil:
			p.list(" [", []*smt.Term{b.Lo}, ", ")
			p.list("", []*smt.Term{b.Hi}, "]")
		case b.Lo != nil:
			body = smt.Or(smt.Lt(b.Var, b.Lo), body)
		case b.Hi != nil:
			body = smt.Or(smt.Gt(b.Var, b.Hi), body)
		}
		p.write(")")
	}
	p.list(") ", []*smt.Term{body}, ")")
}
