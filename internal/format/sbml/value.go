package sbml

import (
	"errors"
	"strings"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/event"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/format/xmltree"
	"github.com/dreach-go/dreach/internal/interval"
)

// The stages of an entity's translation, each of which may need those of others.
const (
	findingValue = iota
	findingFirst
	findingRate
	stages
)

// during runs one stage, and fails if that is already under way.
func (r *reader) during(e *entity, stage int, work func()) {
	if e.failure != nil {
		r.unset = e.failure
		xmltree.Raise(e.failure)
	}
	if e.busy[stage] {
		e.Fail("the %s of %q depends on itself", [stages]string{"value", "initial value", "rate"}[stage], e.id)
	}
	e.busy[stage] = true
	err := func() (err error) {
		defer xmltree.Catch(&err)
		work()
		return nil
	}()
	e.busy[stage] = false
	if err == nil {
		return
	}
	if errors.Is(err, r.unset) {
		e.failure = err
	}
	xmltree.Raise(err)
}

// lack fails for want of a value, which is an error only where the value is needed.
func (r *reader) lack(e *element, format string, args ...any) {
	defer func() { xmltree.Raise(r.unset) }()
	defer xmltree.Catch(&r.unset)
	e.Fail(format, args...)
}

// value returns the name that stands for an entity in formulas.
func (r *reader) value(e *entity) *expr {
	if e.value == nil {
		r.during(e, findingValue, func() {
			s := r.symbolOf(e)
			s.Unit = r.unitOf(e, e.isAmount())
			if name := e.Get("name"); name != e.id && name != e.Get("id") {
				s.Label = name
			}
			e.value = s.Expr
		})
	}
	return e.value
}

// isAmount reports whether the id of a species means its amount.
func (e *entity) isAmount() bool {
	if e.kind != species {
		return false
	}
	home := e.home
	hasSize := home.Get("size") != "" || home.initial != nil || home.rule != nil
	dimensions := home.Get("spatialDimensions")
	isPoint := dimensions != "" && strings.Trim(dimensions, "0.") == ""
	return e.Flag("hasOnlySubstanceUnits", false) || isPoint && !hasSize
}

func (e *entity) isConcentration() bool { return e.kind == species && !e.isAmount() }

// changes returns the kind of variable that an entity's own rules make it, or 0.
func (e *entity) changes() symbolic.Kinds {
	switch {
	case e.rateRule != nil || e.isProduced():
		return symbolic.Flowing
	case e.setByEvent:
		return symbolic.Stepping
	}
	return 0
}

func (r *reader) symbolOf(e *entity) *symbolic.Symbol {
	if e.rule != nil {
		return r.define(e, e.id, r.number(e.rule, scope{locals: e.locals}))
	}
	kind := e.changes()
	resized := symbolic.Kinds(0) // how the compartment of a concentration changes
	if e.isConcentration() {
		resized = e.home.changes()
		if e.home.rule != nil && e.rateRule == nil {
			resized = r.value(e.home).Reads & symbolic.Changing
		}
	}
	switch {
	case kind == 0 && resized == 0 && e.isUncertain() && e.variation.isAmount == e.isAmount():
		return r.uncertain(e.id, e.variation)
	case kind == 0 && resized == 0:
		return r.fixed(e, e.id, r.firstValue(e, e.isAmount()))
	case kind == 0:
		return r.dilute(e, r.fixed(e, "amount("+e.id+")", r.firstValue(e, true)))
	case resized != 0 && e.home.rule != nil:
		// The size may jump without an event, and only the amount is sure to be continuous.
		e.holdsAmount = true
		return r.dilute(e, r.newState(e, "amount("+e.id+")", kind))
	case resized == symbolic.Flowing:
		kind = resized
	}
	return r.newState(e, e.id, kind)
}

func (r *reader) newState(e *entity, name string, kind symbolic.Kinds) *symbolic.Symbol {
	e.state = r.p.Variable(name, kind)
	r.owners[e.state] = e
	return e.state
}

// dilute defines a concentration by its amount.
func (r *reader) dilute(e *entity, amount *symbolic.Symbol) *symbolic.Symbol {
	r.addMeasure(amount, r.unitOf(e, true))
	s := r.p.Define(e.id, r.p.Div(amount.Expr, r.value(e.home)))
	r.owners[s] = e
	return s
}

// listDensities finds the concentrations that are variables in a compartment whose size changes.
func (r *reader) listDensities() {
	for _, e := range r.entities {
		if e.state != nil && e.isConcentration() && !e.holdsAmount && (e.home.setByEvent || e.home.rule != nil) {
			r.densities = append(r.densities, event.Density{Variable: e.state.Expr, Size: r.value(e.home)})
		}
	}
}

func (r *reader) define(e *entity, name string, definition *expr) *symbolic.Symbol {
	if definition.Reads == 0 && r.p.Enclose(r.p.Expand(definition)).IsEmpty() {
		r.lack(e.element, "the value of %q is undefined, as that of 1/0 or ln(-1) is", e.id)
	}
	return r.p.Define(name, definition)
}

// fixed names a value that is taken at time 0, and never changes.
func (r *reader) fixed(e *entity, name string, first *expr) *symbolic.Symbol {
	if first.Reads&symbolic.Changing == 0 {
		return r.define(e, name, first)
	}
	v := r.p.Variable(name, symbolic.Uncertain)
	r.out.Variables = append(r.out.Variables, draft.Variable{Symbol: v})
	r.out.Start = append(r.out.Start, r.p.Compare(symbolic.Eq, v.Expr, first))
	return v
}

func (r *reader) uncertain(name string, within *variation) *symbolic.Symbol {
	v := r.p.Variable(name, symbolic.Uncertain)
	v.Range = interval.FromRat(within.Lo).Hull(interval.FromRat(within.Hi))
	r.out.Variables = append(r.out.Variables, draft.Variable{Symbol: v, Lo: r.p.Rat(within.Lo), Hi: r.p.Rat(within.Hi)})
	r.startWithin(v, within)
	return v
}

func (r *reader) startWithin(v *symbolic.Symbol, within *variation) {
	lo, hi := r.p.Rat(within.Lo), r.p.Rat(within.Hi)
	r.out.Start = append(r.out.Start, r.p.And(r.p.Compare(symbolic.Ge, v.Expr, lo), r.p.Compare(symbolic.Le, v.Expr, hi)))
}

// A measure is a value. For a species, it is an amount or else a concentration.
type measure struct {
	value    *expr
	isAmount bool
}

// firstValue returns the value at time 0, before any event. For a species, that is the
// amount or the concentration, as asked.
func (r *reader) firstValue(e *entity, asAmount bool) *expr {
	if e.first == nil {
		r.during(e, findingFirst, func() { e.first = r.givenValue(e) })
	}
	switch {
	case e.first.isAmount == asAmount:
		return e.first.value
	case asAmount:
		return r.p.Mul(e.first.value, r.atStart(r.value(e.home)))
	}
	return r.p.Div(e.first.value, r.atStart(r.value(e.home)))
}

func (r *reader) givenValue(e *entity) *measure {
	switch {
	case e.variation != nil:
		return &measure{r.variedValue(e), e.variation.isAmount}
	case e.initial != nil:
		return &measure{r.atStart(r.number(e.initial, scope{})), e.isAmount()}
	}
	attributes := map[kind][]string{
		parameter: {"value"}, compartment: {"size"}, stoichiometry: {"stoichiometry"},
		species: {"initialAmount", "initialConcentration"},
	}
	for _, attribute := range attributes[e.kind] {
		if text := e.Get(attribute); text != "" {
			return &measure{r.literal(e.element, text), attribute == "initialAmount"}
		}
	}
	if e.kind == stoichiometry && r.level == "2" {
		return &measure{value: r.p.One}
	}
	r.lack(e.element, "the %s %q has no %s, and nothing sets it; give it one, as in -D %s=1",
		kindNames[e.kind], e.id, strings.Join(attributes[e.kind], " or "), e.id)
	return nil
}

func (r *reader) variedValue(e *entity) *expr {
	isState := e.state != nil && e.variation.isAmount == (e.isAmount() || e.holdsAmount)
	switch {
	case !e.isUncertain():
		return r.p.Rat(e.variation.Lo)
	case isState && !r.firesAtZero:
		r.startWithin(e.state, e.variation)
		return e.state.Expr
	}
	return r.uncertain(e.id+"_start", e.variation).Expr
}

// startOf returns the value at time 0 of a part of an expression, or nil if that follows from its own parts.
func (r *reader) startOf(part *expr) *expr {
	e := r.owners[part.Symbol]
	switch {
	case part.Reads&symbolic.Changing == 0:
		return part
	case part == r.clock.Expr:
		return r.p.Zero
	case e == nil:
		return nil
	}
	return r.firstValue(e, e.isAmount() || e.holdsAmount && part.Symbol == e.state)
}

// rateOf returns the rate of a variable.
func (r *reader) rateOf(v *symbolic.Symbol) *expr {
	if v == r.clock {
		return r.p.One
	}
	e := r.owners[v]
	if e.rate == nil {
		r.during(e, findingRate, func() { e.rate = r.findRate(e) })
	}
	return e.rate
}

func (r *reader) findRate(e *entity) *expr {
	if e.rateRule != nil {
		return r.number(e.rateRule, scope{})
	}
	flux := r.p.Zero
	if e.isProduced() {
		flux = r.flux(e)
	}
	if e.isAmount() || e.holdsAmount {
		return flux
	}
	// The amount is c·V, so flux = c′·V + c·V′.
	size := r.value(e.home)
	return r.p.Div(r.p.Sub(flux, r.p.Mul(e.state.Expr, r.along.Of(size))), size)
}

// flux returns the amount of a species that the reactions make in a unit of time.
func (r *reader) flux(e *entity) *expr {
	sum := r.p.Zero
	for _, s := range e.shares {
		term := r.p.Mul(r.stoichiometry(s.reference), r.value(s.reaction))
		if s.isProduct {
			sum = r.p.Add(sum, term)
		} else {
			sum = r.p.Sub(sum, term)
		}
	}
	for _, holder := range []*element{e.element, r.model} {
		if holder.Get("conversionFactor") != "" {
			return r.p.Mul(r.value(r.referred(holder, "conversionFactor", parameter)), sum)
		}
	}
	return sum
}

func (r *reader) stoichiometry(reference *element) *expr {
	named, math := r.byID[reference.Get("id")], r.mathOf(r.child(reference, "stoichiometryMath"))
	switch {
	case named != nil && named.element == reference:
		return r.value(named)
	case math != nil:
		return r.number(math, scope{})
	case reference.Get("stoichiometry") == "" && r.level == "2":
		return r.p.One
	}
	return r.literal(reference, reference.Need("stoichiometry"))
}
