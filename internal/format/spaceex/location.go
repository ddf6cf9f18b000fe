package spaceex

import (
	"slices"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/interval"
)

// solveAll finds what each variable is in each location, and then the rates.
func (r *reader) solveAll() {
	for _, a := range r.automata {
		for _, l := range a.locations {
			r.solveInvariant(a, l)
		}
		for _, v := range a.owned {
			r.nameIfUniform(v)
		}
		for _, l := range a.locations {
			r.solveFlow(l)
		}
	}
}

func (r *reader) solveInvariant(a *automaton, l *location) {
	r.spend(len(a.owned), l.origin.Place())
	rated := map[*variable]bool{}
	for _, v := range r.read(symbolic.Prime, formulas(l.flow)...) {
		rated[v] = true
	}
	var unknowns []*expr
	isFrozen := l.isFrozen()
	for _, v := range a.owned {
		if rated[v] || isFrozen {
			v.isState = true
		} else {
			unknowns = append(unknowns, v.Expr)
		}
	}
	l.mode.Name = l.name
	l.values, l.mode.Invariant = r.solve(l.invariant, unknowns, func(unknown, lo, hi *expr) *expr {
		if lo == nil && hi == nil {
			return r.arbitrary(r.bySymbol[unknown])
		}
		return r.anyWithin(unknown.Symbol.Name, lo, hi)
	})
}

// arbitrary returns what stands for the value of a variable where nothing says what that is.
func (r *reader) arbitrary(v *variable) *expr {
	if v.arbitrary == nil {
		v.arbitrary = r.p.Variable(v.Name, symbolic.Input).Expr
		r.unknown[v.arbitrary] = v
	}
	return v.arbitrary
}

// known fails if an expression reads an arbitrary value. Its author surely forgot a rate of 0.
func (r *reader) known(e *expr, at position) *expr {
	for _, input := range symbolic.Variables(symbolic.Input, e) {
		if v := r.unknown[input]; v != nil {
			at().Fail("this needs the value of %[1]q where that has no rate and no bounds, so that SpaceEx lets it be "+
				"anything at each moment; to hold it still, write %[2]s' == 0 or declare it const", v.Name, lastPart(v.Name))
		}
	}
	return e
}

// nameIfUniform keeps the name of a variable that is the same output or input in all locations.
func (r *reader) nameIfUniform(v *variable) {
	value := v.home.locations[0].values[v.Expr]
	differs := func(l *location) bool { return l.values[v.Expr] != value }
	if value == nil || value == v.arbitrary || slices.ContainsFunc(v.home.locations, differs) {
		return
	}
	if slices.ContainsFunc(symbolic.Variables(symbolic.Input, value), func(e *expr) bool { return r.unknown[e] != nil }) {
		return
	}
	v.everywhere = value
	if !value.IsVariable() || value.Symbol.Name != v.Name {
		v.everywhere = r.p.Define(v.Name, value).Expr
	}
	for _, l := range v.home.locations {
		l.values[v.Expr] = v.everywhere
	}
}

func (r *reader) solveFlow(l *location) {
	if l.isFrozen() {
		r.halt(l, r.p.False)
		return
	}
	here := r.substitution(l.values)
	clauses := make([]clause, len(l.flow))
	for k, c := range l.flow {
		clauses[k] = clause{r.known(here(c.formula), c.origin.Place), c.origin}
	}
	unknowns := symbolic.Variables(symbolic.Prime, formulas(l.flow)...)
	rates, conditions := r.solve(clauses, unknowns, func(unknown, lo, hi *expr) *expr {
		return r.anyWithin(unknown.Symbol.Name+"_rate", lo, hi)
	})
	for _, u := range unknowns {
		l.mode.Rates = append(l.mode.Rates, draft.Rate{Variable: u.Symbol, Value: rates[u]})
	}
	switch possible := r.p.And(conditions...); r.p.Expand(possible) {
	case r.p.True:
	case r.p.False:
		r.warn(l.origin.Place(), "no rates satisfy the flows in the location %q, so no time passes there", l.name)
		l.mode.Rates = nil
		r.halt(l, r.p.False)
	default:
		r.halt(l, possible)
	}
}

// halt lets time pass in a location only while a formula holds. A stopwatch runs while it does not,
// and must stay at 0.
func (r *reader) halt(l *location, unless *expr) {
	if r.stopwatch == nil {
		r.stopwatch = r.p.Variable("stopwatch", symbolic.Flowing)
		r.stopwatch.Label = "time spent where none may pass"
		r.added = append(r.added, draft.Variable{Symbol: r.stopwatch})
		r.out.Start = append(r.out.Start, r.p.Compare(symbolic.Eq, r.stopwatch.Expr, r.p.Zero))
	}
	l.mode.Rates = append(l.mode.Rates, draft.Rate{Variable: r.stopwatch, Value: r.p.If(unless, r.p.Zero, r.p.One)})
	l.mode.Invariant = append(l.mode.Invariant, r.p.Compare(symbolic.Le, r.stopwatch.Expr, r.p.Zero))
}

// anyWithin returns a value that varies at will between two bounds, of which either may be nil.
func (r *reader) anyWithin(name string, lo, hi *expr) *expr {
	p := r.p
	switch {
	case lo == nil && hi == nil:
		return p.Mul(r.scale(name), r.input(name+"_share", p.Int(-1), p.One))
	case lo == nil:
		return p.Sub(hi, p.Mul(r.scale(name), r.input(name+"_share", p.Zero, p.One)))
	case hi == nil:
		return p.Add(lo, p.Mul(r.scale(name), r.input(name+"_share", p.Zero, p.One)))
	case p.Expand(lo) == p.Expand(hi):
		return lo
	case lo.Reads|hi.Reads == 0 && p.Expand(p.Compare(symbolic.Le, lo, hi)) == p.True:
		return r.input(name, lo, hi)
	}
	return p.Add(lo, p.Mul(p.Sub(hi, lo), r.input(name+"_share", p.Zero, p.One)))
}

type inputKey struct {
	name   string
	lo, hi *expr
}

func (r *reader) input(name string, lo, hi *expr) *expr {
	key := inputKey{name, lo, hi}
	if r.inputs[key] == nil {
		u := r.p.Variable(name, symbolic.Input)
		u.Range = r.p.Enclose(lo).Hull(r.p.Enclose(hi))
		r.inputs[key] = u.Expr
		r.ranges[u.Expr] = draft.Variable{Symbol: u, Lo: lo, Hi: hi}
		r.out.Inputs = append(r.out.Inputs, r.ranges[u.Expr])
	}
	return r.inputs[key]
}

// scale returns a constant that may be any number from 0 up. An input needs both its bounds, but on
// each run a value that lacks one is bounded by something.
func (r *reader) scale(name string) *expr {
	key := inputKey{name: name}
	if r.inputs[key] == nil {
		s := r.p.Variable(name+"_scale", symbolic.Uncertain)
		s.Range = interval.Entire().Abs()
		r.inputs[key] = s.Expr
		r.added = append(r.added, draft.Variable{Symbol: s, Lo: r.p.Zero})
	}
	return r.inputs[key]
}

// An instant is one end of a flow.
type instant string

const (
	atEntry instant = "_at_entry"
	atExit  instant = "_at_exit"
)

type sampleKey struct {
	input *expr
	instant
}

// sampled replaces the inputs of an expression by variables that hold their values at an instant. An
// input may have any value there, so a jump that reads such a variable leaves it open again.
func (r *reader) sampled(e *expr, when instant) (result *expr, samples []*symbolic.Symbol) {
	values := map[*expr]*expr{}
	for _, input := range symbolic.Variables(symbolic.Input, e) {
		key := sampleKey{input, when}
		if r.samples[key] == nil {
			sample := r.ranges[input] // an arbitrary value has no bounds
			sample.Symbol = r.p.Variable(input.Symbol.Name+string(when), symbolic.Stepping)
			r.samples[key] = sample.Symbol
			r.added = append(r.added, sample)
		}
		values[input] = r.samples[key].Expr
		samples = append(samples, r.samples[key])
	}
	return r.p.Substitute(e, values), samples
}
