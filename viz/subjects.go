package viz

import (
	"cmp"
	"slices"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/observe"
	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// subjects are the quantities that a page draws.
type subjects struct {
	first  []drh.Quantity // shown at once, and in a figure's file
	others []drh.Quantity // behind a choice
}

const (
	// mostFirst figures fit on a printed page.
	mostFirst = 5

	// mostOthers keeps the page of the largest models to a few megabytes. --show reaches the rest.
	mostOthers = 1000
)

// chooseSubjects puts first what the question is about, then the inputs, then the variables that those depend on
// most directly. Parameters are left out, and clocks and named quantities come last.
func (p *Page) chooseSubjects(goal *target) subjects {
	model := p.Model
	var s subjects
	kinds := kindsOf(model)
	if p.Show != nil {
		s.first = p.Show
		return s
	}
	// A counter in the goal says less than what flows.
	asked := slices.SortedStableFunc(slices.Values(goal.quantities), func(a, b drh.Quantity) int {
		return cmp.Compare(kinds[a.Value], kinds[b.Value])
	})
	if objective := p.Minimized + p.Maximized; objective != "" {
		if q, err := model.Quantity(objective); err == nil {
			asked = slices.Concat([]drh.Quantity{q}, asked)
		}
	}
	seen := map[string]bool{}
	add := func(q drh.Quantity, isWanted bool) {
		changes := slices.ContainsFunc(terms.Variables(q.Value), func(x *smt.Term) bool { return kinds[x] != parameter })
		isTime := kinds[q.Value] == totalClock
		switch {
		case seen[q.Name] || !changes && terms.Variables(q.Value) != nil || q.Name == "t" && isTime:
		case isWanted && !isTime && len(s.first) < mostFirst:
			s.first = append(s.first, q)
		case len(s.others) < mostOthers:
			s.others = append(s.others, q)
		}
		seen[q.Name] = true
	}
	for _, q := range slices.Concat(asked, inputsOf(model)) {
		add(q, true)
	}
	for _, q := range byInfluence(model, valuesOf(asked)) {
		add(q, kinds[q.Value] != resetClock)
	}
	for _, q := range model.Quantities {
		add(q, false)
	}
	if s.first == nil {
		variables := variablesOf(model)
		s.first, s.others = variables[:min(len(variables), mostFirst)], nil
	}
	return s
}

// byInfluence returns the variables in the order in which a search from some terms through the rates meets them.
func byInfluence(model *drh.Model, from []*smt.Term) (ordered []drh.Quantity) {
	variables := variablesOf(model)
	waiting := map[*smt.Term]int{}
	for v, q := range variables {
		waiting[q.Value] = v
	}
	for queue := terms.Variables(from...); len(queue) > 0; queue = queue[1:] {
		if v, waits := waiting[queue[0]]; waits {
			delete(waiting, queue[0])
			ordered = append(ordered, variables[v])
			queue = append(queue, terms.Variables(ratesOf(model, v)...)...)
		}
	}
	for _, q := range variables {
		if _, waits := waiting[q.Value]; waits {
			ordered = append(ordered, q)
		}
	}
	return ordered
}

func ratesOf(model *drh.Model, variable int) (rates []*smt.Term) {
	for _, c := range model.Components {
		for _, mode := range c.Modes {
			if rate := mode.Rates[variable]; rate != nil {
				rates = append(rates, rate)
			}
		}
	}
	return rates
}

// A kind says how a variable changes.
type kind uint8

const (
	flowing    kind = iota
	parameter       // it never changes
	held            // only jumps change it
	resetClock      // its rates are 0 or 1, and jumps set it
	totalClock      // it is the time since the start
)

func kindsOf(model *drh.Model) map[*smt.Term]kind {
	kinds := map[*smt.Term]kind{}
	for v, variable := range model.Variables {
		rates := ratesOf(model, v)
		switch {
		case model.IsParameter(v):
			kinds[variable.Now] = parameter
		case areAmong(rates, 0):
			kinds[variable.Now] = held
		case areAmong(rates, 0, 1) && isSet(model, v):
			kinds[variable.Now] = resetClock
		case alwaysTicks(model, v) && startsAtZero(model, variable.Now):
			kinds[variable.Now] = totalClock
		}
	}
	return kinds
}

func areAmong(list []*smt.Term, numbers ...float64) bool {
	return !slices.ContainsFunc(list, func(t *smt.Term) bool {
		return t.Op() != smt.OpConst || !slices.Contains(numbers, terms.Approximate(t))
	})
}

// isSet passes over x' = x, which models for the original dReach must write.
func isSet(model *drh.Model, v int) bool {
	keeps := func(f *smt.Term) bool {
		return f.Op() == smt.OpEq && slices.Contains(f.Args(), model.Variables[v].Now) &&
			slices.Contains(f.Args(), model.Variables[v].Next)
	}
	sets := func(j drh.Jump) bool {
		return slices.Contains(j.Sets, v) && !slices.ContainsFunc(observe.Conjuncts(j.Reset), keeps)
	}
	for _, c := range model.Components {
		if slices.ContainsFunc(c.Modes, func(m drh.Mode) bool { return slices.ContainsFunc(m.Jumps, sets) }) {
			return true
		}
	}
	return false
}

// alwaysTicks says whether the only rates of a variable are 1 in each mode of one component.
func alwaysTicks(model *drh.Model, v int) bool {
	rates := ratesOf(model, v)
	return areAmong(rates, 1) && slices.ContainsFunc(model.Components, func(c drh.Component) bool {
		return len(c.Modes) == len(rates) && !slices.ContainsFunc(c.Modes, func(m drh.Mode) bool { return m.Rates[v] == nil })
	})
}

func startsAtZero(model *drh.Model, x *smt.Term) bool {
	return slices.ContainsFunc(observe.Conjuncts(model.Init), func(f *smt.Term) bool {
		side := slices.Index(f.Args(), x)
		return f.Op() == smt.OpEq && side >= 0 && areAmong(f.Args()[1-side:2-side], 0)
	})
}

// longestName fits above a figure.
const longestName = 70

func labelOf(q drh.Quantity) string {
	label := q.Name
	if q.Title != "" && q.Title != q.Name {
		label = q.Title + ", " + q.Name
	}
	return withUnit(shorten(label, longestName), q.Unit)
}

func withUnit(label, unit string) string {
	if unit == "" {
		return label
	}
	return label + " (" + shorten(unit, longestName/2) + ")"
}
