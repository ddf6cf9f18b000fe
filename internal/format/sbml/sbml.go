// Package sbml translates a model in SBML, Levels 2 and 3 core, and a question about it into .drh.
//
// It promises that the translation has the runs that the specification gives the model,
// with every number exact, and that what it cannot translate is refused at its place in
// the file. Units are labels: they never convert a value. docs/sbml.md has the limits.
//
// Each id becomes a variable if something changes it, and else a constant or a named
// quantity, under its own name. Ids are resolved on demand, so the order of the file means
// nothing. Reactions and rate rules give the flow, and package event gives the modes.
package sbml

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/event"
	"github.com/dreach-go/dreach/internal/format/symbolic"
	"github.com/dreach-go/dreach/internal/format/xmltree"
	"github.com/dreach-go/dreach/internal/interval"
)

type (
	expr    = symbolic.Expr
	element = xmltree.Element
)

// Root is the name of the root element.
const Root = "sbml"

// Translate returns the model under a root element, with the question.
func Translate(root *element, question draft.Question) (translation *draft.Translation, err error) {
	defer xmltree.Catch(&err)
	r := &reader{
		p:         symbolic.NewPool(),
		root:      root,
		byID:      map[string]*entity{},
		owners:    map[*symbolic.Symbol]*entity{},
		functions: map[string]*function{},
		unitNames: map[string]string{},
		measures:  map[string]*symbolic.Symbol{},
	}
	r.readDocument()
	name := filepath.Base(root.Place().File.Name)
	switch {
	case question.Time == nil:
		return nil, errors.New(name + " is SBML, which holds no question: give --time, as in --time 100")
	case question.Goal == "" && !question.OptionalGoal:
		return nil, fmt.Errorf("%s is SBML, which holds no question: give --goal, as in --goal '%s > 1'", name, r.example())
	}
	r.out.Within = question.Time
	r.out.Notes = []string{cmp.Or(r.model.Get("name"), r.model.Get("id"), "A model") + ", converted from " + name + "."}
	r.vary(question)
	return r.translate(question), nil
}

// A reader holds one translation.
type reader struct {
	p           *symbolic.Pool
	root, model *element
	level       string

	entities  []*entity // in the order of the file
	byID      map[string]*entity
	owners    map[*symbolic.Symbol]*entity
	functions map[string]*function
	events    []*element
	unitNames map[string]string // by the id of a definition

	firesAtZero bool // some event may
	clock       *symbolic.Symbol
	atStart     func(*expr) *expr
	along       *symbolic.Derivation
	densities   []event.Density
	inlined     int   // elements that calls of functions have read
	unset       error // the last complaint of a missing value

	out      draft.Model
	measures map[string]*symbolic.Symbol // such as amount(S)
	warnings []string
}

func (r *reader) example() string {
	for _, e := range r.entities {
		if e.kind == species || e.rateRule != nil {
			return e.id
		}
	}
	return "x"
}

func (r *reader) translate(question draft.Question) *draft.Translation {
	r.clock = r.p.Variable("t", symbolic.Clock)
	r.clock.Range = interval.Point(0).Hull(interval.FromRat(question.Time))
	r.out.TimeUnit = r.timeUnit()
	r.clock.Label, r.clock.Unit = "time", r.out.TimeUnit
	r.atStart = r.p.Rewriter(r.startOf, nil)
	r.along = r.p.Along(r.rateOf)

	for _, e := range r.entities {
		r.declare(e)
	}
	events := r.readEvents()
	r.listDensities()
	goal := r.readText(draft.Flag{Name: "--goal", Value: question.Goal})
	expressions := map[string]text{}
	for _, flag := range question.Expressions {
		expressions[flag.Value] = r.readText(flag)
	}
	r.connect(events)

	translation := &draft.Translation{Expressions: map[string]string{}, Warnings: r.warnings}
	translation.IsCertain = !slices.ContainsFunc(r.entities, (*entity).isUncertain)
	var names map[*symbolic.Symbol]string
	translation.Text, names = r.out.Write()
	translation.Goal = goal.spell(names)
	for written, t := range expressions {
		translation.Expressions[written] = t.spell(names)
	}
	return translation
}

// declare resolves an entity. One that merely lacks a value is left out if nothing needs it.
func (r *reader) declare(e *entity) {
	err := func() (err error) {
		defer xmltree.Catch(&err)
		r.out.Given = append(r.out.Given, r.value(e).Symbol)
		return nil
	}()
	if err != nil && !errors.Is(err, r.unset) {
		xmltree.Raise(err)
	}
}

// connect gives the variables their rates, their events and their first values.
func (r *reader) connect(events []*event.Event) {
	var states []*symbolic.Symbol
	var rates []draft.Rate
	firsts := map[*symbolic.Symbol]*expr{}
	for _, e := range r.entities {
		if e.rateRule != nil || e.isProduced() {
			r.value(e) // now its want of a value is an error
		}
		if e.state == nil {
			continue
		}
		states = append(states, e.state)
		firsts[e.state] = r.atStart(e.state.Expr)
		if e.state.Expr.Reads == symbolic.Flowing {
			rates = append(rates, draft.Rate{Variable: e.state, Value: r.rateOf(e.state)})
		}
	}
	automata := event.Compile(event.System{
		Pool: r.p, Place: r.model.Place(), Clock: r.clock, Horizon: r.out.Within,
		Rates:  append(rates, draft.Rate{Variable: r.clock, Value: r.p.One}),
		Events: events, Densities: r.densities, Start: r.atStart,
	})
	r.warnings = append(r.warnings, automata.Warnings...)
	r.out.Automata, r.out.Rates = automata.List, automata.Rates
	r.out.OneAtATime(r.p.True)

	var variables, added []draft.Variable
	var start []*expr
	for _, v := range states {
		variables = append(variables, draft.Variable{Symbol: v})
		if !automata.Started[v.Expr] && firsts[v] != v.Expr {
			start = append(start, r.p.Compare(symbolic.Eq, v.Expr, firsts[v]))
		}
	}
	for _, v := range automata.Variables {
		added = append(added, draft.Variable{Symbol: v})
	}
	clock := draft.Variable{Symbol: r.clock, Lo: r.p.Zero, Hi: r.p.Rat(r.out.Within)}
	r.out.Variables = slices.Concat(variables, r.out.Variables, added, []draft.Variable{clock})
	r.out.Start = slices.Concat(start, r.out.Start, []*expr{r.p.Compare(symbolic.Eq, r.clock.Expr, r.p.Zero)})
	if len(automata.List) > 1 || len(automata.List[0].Modes) > 1 {
		r.out.Notes = append(r.out.Notes,
			"The modes were worked out for these values and this span of time. To change what a trigger reads, convert again.")
	}
}
