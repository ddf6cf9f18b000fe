package spaceex

import (
	"maps"
	"slices"

	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// vocabulary returns the names that the configuration and the command line may use.
func (r *reader) vocabulary() vocabulary {
	return vocabulary{
		value:    func(name string, at position) *variable { return r.names.find("variable", r.system, name, at) },
		location: r.inLocation,
	}
}

func (r *reader) inLocation(path, name string, at position) *expr {
	i := r.instances[0]
	if len(r.instances) > 1 && path == "" {
		at().Fail("there are several instances, so say which is meant, as in loc(%s)", i.path)
	}
	if path != "" && (path != r.system || len(r.instances) > 1) {
		i = r.places.find("instance with locations", r.system, path, at)
	}
	if i.locations[name] == nil {
		at().Fail("%s has no location %q%s", i.path, name, draft.Nearest(name, maps.Keys(i.locations)))
	}
	var choices []*expr
	for _, index := range i.locations[name] {
		choices = append(choices, r.p.Compare(symbolic.Eq, i.current, r.p.Int(int64(index))))
	}
	return r.p.Or(choices...)
}

// uniform replaces the variables that are the same output or input in all locations, or arbitrary in all.
func (r *reader) uniform(e *expr) *expr {
	values := map[*expr]*expr{}
	for _, v := range r.read(symbolic.Flowing, e) {
		isKnown := func(l *location) bool { return l.values[v.Expr] != v.arbitrary }
		switch {
		case v.everywhere != nil:
			values[v.Expr] = v.everywhere
		case v.arbitrary != nil && !slices.ContainsFunc(v.home.locations, isKnown):
			values[v.Expr] = v.arbitrary
		}
	}
	return r.p.Substitute(e, values)
}

// automataOf returns the automata on whose locations an expression depends.
func (r *reader) automataOf(e *expr) (list []*automaton) {
	for _, x := range symbolic.Variables(symbolic.Flowing|symbolic.Stepping, e) {
		if i := r.locators[x]; i != nil {
			list = append(list, i.automaton)
		}
		if v := r.bySymbol[x]; v != nil && v.home != nil && v.isSometimesSolved() {
			list = append(list, v.home)
		}
	}
	return symbolic.Distinct(list)
}

func (v *variable) isSometimesSolved() bool {
	return slices.ContainsFunc(v.home.locations, func(l *location) bool { return l.values[v.Expr] != nil })
}

// in returns the function that says what an expression is in one location of an automaton.
func (r *reader) in(a *automaton, index int) func(*expr) *expr {
	l := a.locations[index]
	r.spend(len(l.values)+len(a.instances), l.origin.Place())
	values := maps.Clone(l.values)
	for k, i := range a.instances {
		values[i.current] = r.p.Int(int64(l.indices[k]))
	}
	return r.substitution(values)
}

// cases splits a formula into alternatives that each name some locations, and do not depend on the others.
func (r *reader) cases(f *expr, at position) []draft.Goal {
	var found []draft.Goal
	var split func(f *expr, modes map[int]int)
	split = func(f *expr, modes map[int]int) {
		r.spend(locationWork+len(modes), at())
		// A state that is an output elsewhere is left once its automaton has its location.
		open := slices.DeleteFunc(r.automataOf(f), func(a *automaton) bool { _, named := modes[a.index]; return named })
		switch {
		case f == r.p.False:
		case len(open) == 0:
			found = append(found, draft.Goal{Modes: modes, Formula: f})
		case f.Op == symbolic.Or:
			for _, alternative := range f.Args {
				split(alternative, modes)
			}
		default:
			for m := range open[0].locations {
				if rest := r.in(open[0], m)(f); rest != r.p.False {
					narrower := maps.Clone(modes)
					narrower[open[0].index] = m
					split(rest, narrower)
				}
			}
		}
	}
	split(f, map[int]int{})
	return found
}

func (r *reader) writeGoals(question draft.Question) {
	goal := r.config.get("forbidden")
	if question.Goal != "" {
		flag := draft.Flag{Name: "--goal", Value: question.Goal}
		goal = text{flag.Value, flag.Place}
	}
	if goal.isBlank() && !question.OptionalGoal {
		goal.place(0).Fail("the configuration has no forbidden states; give a goal, as in --goal 'x > 1'")
	}
	if goal.isBlank() {
		return
	}
	r.out.Goals = r.cases(r.uniform(r.formula(goal, r.vocabulary(), condition)), goal.start)
	for k, g := range r.out.Goals {
		r.out.Goals[k].Formula, _ = r.sampled(r.known(g.Formula, goal.start), atExit)
	}
	if r.out.Goals == nil {
		r.out.Goals = []draft.Goal{{Formula: r.p.False}}
	}
}

// shown returns a name for the expression of a flag.
func (r *reader) shown(flag draft.Flag) *symbolic.Symbol {
	t := text{flag.Value, flag.Place}
	e := r.known(r.uniform(must(false, r.parse(t, r.vocabulary(), condition), t.start)), t.start)
	if r.automataOf(e) != nil {
		t.start().Fail("this reads an output or an input that differs between locations, which only a goal can do")
	}
	if e.Op == symbolic.Name {
		return e.Symbol
	}
	return r.p.Define("shown", e)
}
