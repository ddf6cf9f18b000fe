package smtlib

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// dynamics is what the reader knows of differential equations.
type dynamics struct {
	flows     map[string]*smt.Flow
	ends      map[endOf][]course // the integrals whose end vector holds a variable
	unchecked []invariant
}

// An endOf with no variable stands for all integrals of the flow.
type endOf struct {
	flow     *smt.Flow
	variable *smt.Term
}

// A course is what a forall_t must know of an integral.
type course struct {
	origin *smt.Term // the time at which it starts
	end    []*smt.Term
}

type invariant struct {
	atom   *smt.Term
	origin *smt.Term // from which its range of time was counted
	file   *source.File
	at     int
}

// HasFlows reports whether the script has defined a differential equation so far.
func (r *Reader) HasFlows() bool { return len(r.flows) > 0 }

// declareInput reads a name and its range, as in (declare-input u [-1, 1]).
func (r *Reader) declareInput() {
	name := r.symbol()
	if r.meanings[name.text] != nil {
		fail(name.at, fmt.Sprintf("%q is declared twice", name.text))
	}
	at := r.peek().at
	ends := r.vector()
	if len(ends) != 2 || terms.Variables(ends...) != nil || !(terms.Approximate(ends[0]) <= terms.Approximate(ends[1])) {
		fail(at, "an input needs a constant range that is not empty, such as [-1, 1]")
	}
	r.bind(name.text, &meaning{term: smt.Input(name.text, ends[0], ends[1])})
}

func (r *Reader) defineFlow() {
	name := r.symbol()
	var vars, rates []*smt.Term
	for r.expect("("); !r.accept(")"); r.expect(")") {
		r.expect("(")
		for _, word := range []string{"=", "d/dt"} {
			if t := r.next(); t.text != word {
				unexpected(t, fmt.Sprintf("%q", word))
			}
		}
		r.expect("[")
		vars = append(vars, r.leaf(r.symbol()))
		r.expect("]")
		rates = append(rates, r.sorted(false))
	}
	flow := smt.NewFlow(vars, rates)
	if err := smt.Integral(flow, smt.Ratio(0, 1), vars, vars).Err(); err != nil {
		fail(name.at, err.Error())
	}
	if r.flows == nil {
		r.flows, r.ends = map[string]*smt.Flow{}, map[endOf][]course{}
	}
	r.flows[name.text] = flow
	if number, err := strconv.Atoi(strings.TrimPrefix(name.text, "flow_")); err == nil {
		r.flows["flow_"+strconv.Itoa(number)] = flow // forall_t knows it only by that
	}
}

func (r *Reader) vector() (vector []*smt.Term) {
	for r.expect("["); !r.accept("]"); r.accept(",") {
		vector = append(vector, r.sorted(false))
	}
	return vector
}

func span(from, to *smt.Term) *smt.Term {
	if from.Op() == smt.OpConst && from.Value().Sign() == 0 {
		return to
	}
	return smt.Sub(to, from)
}

// integral reads what follows "(=".
func (r *Reader) integral() *smt.Term {
	at, end := r.peek().at, r.vector()
	r.expect("(")
	if word := r.next(); word.text == "pintegral" {
		r.compound(word)
	} else if word.text != "integral" {
		unexpected(word, `"integral"`)
	}
	origin := r.sorted(false)
	duration := span(origin, r.sorted(false))
	start := r.vector()
	name := r.symbol()
	r.expect(")")
	flow := r.flows[name.text]
	if flow == nil {
		fail(name.at, fmt.Sprintf("there is no flow %q%s", name.text, source.Suggest(name.text, maps.Keys(r.flows))))
	}
	atom := smt.Integral(flow, duration, start, end)
	if atom.Err() != nil {
		return atom
	}
	for _, v := range append(end, nil) {
		r.ends[endOf{flow, v}] = append(r.ends[endOf{flow, v}], course{origin, end})
	}
	for i, v := range end {
		namesake := func(formal *smt.Term) bool { return strings.HasPrefix(v.Name(), formal.Name()+"_") }
		if !namesake(flow.Vars()[i]) && slices.ContainsFunc(flow.Vars(), namesake) {
			r.warn(r.file.Warning(at, fmt.Sprintf("vectors match by position, so %q stands for %q of %s", v.Name(), flow.Vars()[i].Name(), name.text)))
			break
		}
	}
	return atom
}

func (r *Reader) forallT(head token) *smt.Term {
	number := r.next()
	if number.kind != kindNumber {
		unexpected(number, "the number of a flow")
	}
	flow := r.flows["flow_"+r.leaf(number).Value().RatString()] // generators write 1.000000
	if flow == nil {
		flow = smt.NewFlow(nil, nil) // which no integral has
	}
	times := r.vector()
	if len(times) != 2 {
		fail(number.at, "forall_t needs a range of time, such as [0 T]")
	}
	body := r.sorted(true)
	origin := smt.Ratio(0, 1)
	if bound := r.boundBy(flow, body); bound != nil {
		origin = bound[0].origin
	}
	atom := smt.ForallTBetween(flow, span(origin, times[0]), span(origin, times[1]), body)
	r.unchecked = append(r.unchecked, invariant{atom, origin, r.file, head.at})
	return atom
}

// boundBy returns the integrals so far that a forall_t binds to.
func (r *Reader) boundBy(flow *smt.Flow, body *smt.Term) (bound []course) {
	vars := terms.Variables(body)
	for _, c := range r.ends[endOf{flow, append(vars, nil)[0]}] {
		if !slices.ContainsFunc(vars, func(v *smt.Term) bool { return !slices.Contains(c.end, v) }) {
			bound = append(bound, c)
		}
	}
	return bound
}

func isSameTime(a, b *smt.Term) bool {
	return a == b || a.Op() == smt.OpConst && b.Op() == smt.OpConst && a.Value().Cmp(b.Value()) == 0
}

func (r *Reader) warnOfUnbound() {
	for _, inv := range r.unchecked {
		bound := r.boundBy(inv.atom.Flow(), inv.atom.Args()[1])
		if bound == nil {
			r.warn(inv.file.Warning(inv.at, "this forall_t binds to no integral, so it constrains nothing"))
		}
		if slices.ContainsFunc(bound, func(c course) bool { return !isSameTime(c.origin, inv.origin) }) {
			r.warn(inv.file.Warning(inv.at, "this forall_t binds to an integral that starts at another time "+
				"than its range is counted from; write that integral first, or start it at 0"))
		}
	}
	r.unchecked = nil
}
