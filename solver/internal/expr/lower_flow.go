package expr

import (
	"slices"

	"github.com/dreach-go/dreach/smt"
)

// Flow returns the system for f. Its parameters, the variables in the rates of f that are
// not its own, follow its own, with the rate 0.
func (l *Lowering) Flow(f *smt.Flow) (*Flow, error) {
	l.err = nil
	flow := l.flow(f)
	return flow, l.err
}

// formal returns a new formal name for a variable in a rate. No formula can hold it, so
// putting a start vector in place of the formal names captures nothing. It is a Real even
// if the variable is an Int, since a state moves continuously.
func (l *Lowering) formal(t *smt.Term) *Node {
	v := Node{Op: Var, Name: t.Name()}
	if t.Sort() == smt.Bool {
		v.Op = Bool
	}
	formal := l.g.Declare(v)
	l.bound[t] = formal
	l.actuals[formal] = t
	return formal
}

func (l *Lowering) flow(f *smt.Flow) *Flow {
	if flow := l.flows[f]; flow != nil {
		return flow
	}
	defer l.enter(l.rateScope)()
	vars := l.each(f.Vars(), true)
	rates := l.g.withLimits(l.unfolded(l.each(f.Rates(), true)))
	own := make(map[*Node]bool, len(vars))
	for _, v := range vars {
		own[v] = true
	}
	var inputs []Input
	for _, t := range f.Inputs() {
		inputs = append(inputs, l.inputs[t])
		own[l.inputs[t].Var] = true
	}
	for _, v := range Variables(rates...) {
		if own[v] {
			continue
		}
		if v.Op == Bool {
			l.refuse("a rate may not depend on the Boolean variable " + v.Name)
		}
		vars = append(vars, v)
		rates = append(rates, l.g.Zero)
	}
	flow := l.g.NewFlow(vars, rates)
	flow.Inputs = inputs
	if l.err == nil {
		l.flows[f] = flow
	}
	return flow
}

// dynamic lowers an integral or a forall_t.
func (l *Lowering) dynamic(t *smt.Term, positive bool) *Node {
	switch {
	case l.plainFor != "":
		return l.refuse(string(t.Op()) + " is not supported inside " + l.plainFor)
	case l.universal:
		return l.refuse(string(t.Op()) + " is not supported inside forall")
	}
	flow := l.flow(t.Flow())
	switch {
	case l.err != nil:
		return l.g.True
	case t.Op() == smt.OpForallT:
		return l.alongFlow(t, flow, positive)
	case !positive: // a false integral constrains nothing
		return l.g.True
	}
	n := len(t.Flow().Vars())
	var parameters []*Node
	for _, formal := range flow.Vars[n:] {
		parameters = append(parameters, l.variable(l.actuals[formal]))
	}
	args := l.each(t.Args(), true)
	return l.g.Along(Integral, flow, slices.Concat(args[:1+n], parameters, args[1+n:], parameters)...)
}

func (l *Lowering) alongFlow(t *smt.Term, flow *Flow, positive bool) *Node {
	op := Always
	if !positive {
		op = Sometime
	}
	args := t.Args()
	body := l.plain(args[1], positive, "forall_t")
	if len(args) == 2 {
		return l.g.Along(op, flow, body)
	}
	return l.g.Along(op, flow, body, l.lower(args[2], true), l.lower(args[0], true))
}
