package draft

import (
	"maps"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

type writer struct {
	*Model
	survey
	out   strings.Builder
	names map[*symbolic.Symbol]string
	taken namer
}

func (w *writer) put(texts ...string) {
	for _, text := range texts {
		w.out.WriteString(text)
	}
}

// Write returns the text of m, and how that spells each symbol.
func (m *Model) Write() (text string, names map[*symbolic.Symbol]string) {
	w := &writer{Model: m, names: map[*symbolic.Symbol]string{}, taken: namer{}}
	w.survey = survey{uses: map[*symbolic.Expr]int{}, abbreviated: map[*symbolic.Expr]*symbolic.Symbol{}}
	for _, s := range m.Given {
		w.name(s)
	}
	m.eachExpression(w.add)
	for _, note := range m.Notes {
		w.put("// ", plain(note), "\n")
	}
	w.declarations()
	if len(m.Rates) > 0 {
		w.put("\nflow:\n")
		w.rates(m.Rates, "  ")
	}
	if len(m.Automata) > 1 {
		w.network()
	} else {
		w.plain(m.Automata[0])
	}
	w.goals()
	return w.out.String(), w.names
}

func (m *Model) eachExpression(visit func(*symbolic.Expr)) {
	all := func(list ...*symbolic.Expr) {
		for _, e := range list {
			visit(e)
		}
	}
	rates := func(list []Rate) {
		for _, r := range list {
			visit(r.Value)
		}
	}
	for _, s := range m.Given {
		visit(s.Expr)
	}
	for _, v := range slices.Concat(m.Variables, m.Inputs) {
		all(v.Lo, v.Hi)
	}
	rates(m.Rates)
	all(m.Start...)
	for _, a := range m.Automata {
		for _, mode := range a.Modes {
			rates(mode.Rates)
			all(mode.Invariant...)
			for _, j := range mode.Jumps {
				visit(j.Guard)
				all(j.Reset...)
			}
		}
		for _, start := range a.Starts {
			visit(start.Formula)
		}
	}
	for _, g := range m.Goals {
		visit(g.Formula)
	}
}

func (w *writer) declarations() {
	var constants, quantities []*symbolic.Symbol
	for _, s := range w.definitions() {
		if s.Definition.Reads == 0 {
			constants = append(constants, s)
		} else {
			quantities = append(quantities, s)
		}
	}
	w.define("Constants", constants)
	w.put("\n// Variables\n")
	for _, v := range w.Variables {
		w.variable(v)
	}
	for _, v := range w.Inputs {
		w.put("input [")
		w.list([]*symbolic.Expr{v.Lo, v.Hi}, ", ", sums)
		w.put("] ", w.name(v.Symbol))
		w.caption(v.Label, v.Unit)
	}
	w.time()
	w.define("Quantities", quantities)
}

func (w *writer) define(heading string, symbols []*symbolic.Symbol) {
	if len(symbols) > 0 {
		w.put("\n// ", heading, "\n")
	}
	for _, s := range symbols {
		w.put(w.name(s), " = ")
		if w.abbreviated[s.Definition] == s {
			w.spellOut(s.Definition)
		} else {
			w.expression(s.Definition, choices)
		}
		w.caption(s.Label, s.Unit)
	}
}

func (w *writer) caption(label, unit string) {
	if plain(label) != "" {
		w.put(" ", quoted(label))
	}
	if plain(unit) != "" {
		w.put(" unit ", quoted(unit))
	}
	w.put(";\n")
}

func (w *writer) variable(v Variable) {
	bound := func(e *symbolic.Expr, open string) {
		switch {
		case e != nil:
			w.expression(e, sums)
		case w.taken["inf"] > 0:
			w.put(strings.ReplaceAll(open, "inf", "∞"))
		default:
			w.put(open)
		}
	}
	w.put(w.name(v.Symbol), " in [")
	bound(v.Lo, "-inf")
	w.put(", ")
	bound(v.Hi, "inf")
	w.put("]")
	w.caption(v.Label, v.Unit)
}

func (w *writer) time() {
	longest := "inf"
	if w.LongestFlow != nil {
		longest = Number(w.LongestFlow)
	}
	w.put("time in [0, ", longest, "]")
	w.caption("", w.TimeUnit)
	if w.Within != nil {
		w.put("within ", Number(w.Within), ";\n")
	}
}

func (w *writer) rates(rates []Rate, indent string) {
	for _, r := range rates {
		w.put(indent, w.name(r.Variable), "' = ")
		w.expression(r.Value, choices)
		w.put(";\n")
	}
}

func (w *writer) plain(a Automaton) {
	modes := a.modeNames()
	isBare := len(a.Modes) == 1 && len(a.Modes[0].Jumps)+len(a.Modes[0].Invariant)+len(a.Modes[0].Rates) == 0
	for i := 0; i < len(a.Modes) && !isBare; i++ {
		w.put("\n{ mode ", modes[i], ";\n")
		w.mode(a.Modes[i], modes)
		w.put("}\n")
	}
	w.put("\ninit:\n")
	for _, start := range a.Starts {
		formula := symbolic.Conjuncts(start.Formula)
		switch {
		case !isBare:
			w.put("  @", modes[start.Mode])
			w.conjunction(" ", formula)
			w.put(";\n")
		case len(formula) > 0 || len(w.Start) == 0:
			w.put("  ")
			w.expression(start.Formula, disjunctions)
			w.put(";\n")
		}
	}
	for _, f := range w.Start {
		w.put("  ")
		w.expression(f, disjunctions)
		w.put(";\n")
	}
}

func (w *writer) conjunction(opening string, formulas []*symbolic.Expr) {
	if len(formulas) > 0 {
		w.put(opening)
		w.list(formulas, ", ", disjunctions)
	}
}

func (a *Automaton) modeNames() []string {
	names, taken := make([]string, len(a.Modes)), namer{}
	for i, mode := range a.Modes {
		names[i] = word(taken.take(mode.Name))
	}
	return names
}

func (w *writer) mode(m Mode, modes []string) {
	if m.Gap != "" {
		w.put("  gap: ", quoted(m.Gap), ";\n")
	}
	if len(m.Invariant) > 0 {
		w.put("  invt: ")
		w.list(m.Invariant, "; ", disjunctions)
		w.put(";\n")
	}
	if len(m.Rates) > 0 {
		w.put("  flow:\n")
		w.rates(m.Rates, "    ")
	}
	if len(m.Jumps) > 0 {
		w.put("  jump:\n")
	}
	for _, j := range m.Jumps {
		note := j.Note
		if note == "" && len(w.Automata) == 1 {
			note = j.Label
		}
		if note != "" {
			w.put("    // ", plain(note), "\n")
		}
		w.put("    ")
		if len(w.Automata) > 1 {
			w.put("(", word(j.Label), "): ")
		}
		w.expression(j.Guard, disjunctions)
		w.put(" ==> @", modes[j.Target])
		w.conjunction(" ", j.Reset)
		for i, v := range j.Frees {
			if i+len(j.Reset) > 0 {
				w.put(",")
			}
			w.put(" ", w.name(v), "' = ", w.name(v), "'")
		}
		w.put(";\n")
	}
}

func (w *writer) network() {
	var instances []string
	for _, a := range w.Automata {
		instances = append(instances, word(a.Name))
		w.put("\n(component ", word(a.Name), ";\n")
		for _, label := range a.Labels {
			w.put("label ", word(label), ";\n")
		}
		modes := a.modeNames()
		for i, mode := range a.Modes {
			w.put("(mode ", modes[i], ";\n")
			w.mode(mode, modes)
			w.put(")\n")
		}
		w.put(")\n")
	}
	w.put("\nanalyze:\n")
	for i, a := range w.Automata {
		w.put("  ", instances[i], " = ", instances[i], "[[],")
		modes := a.modeNames()
		for _, start := range a.Starts {
			w.put(" @", modes[start.Mode])
			w.conjunction(" ", symbolic.Conjuncts(start.Formula))
		}
		w.put("];\n")
	}
	w.put("  (", strings.Join(instances, " || "), ");\n")
	if len(w.Start) > 0 {
		w.put("\ninit:\n  ")
		w.list(w.Start, ";\n  ", disjunctions)
		w.put(";\n")
	}
}

func (w *writer) modeOf(a *Automaton, mode string) string {
	if len(w.Automata) > 1 {
		return "@" + word(a.Name) + "." + mode
	}
	return "@" + mode
}

func (w *writer) goals() {
	if len(w.Goals) == 0 {
		return
	}
	modes := make([][]string, len(w.Automata))
	for i, a := range w.Automata {
		modes[i] = a.modeNames()
	}
	w.put("\ngoal:\n")
	for _, g := range w.Goals {
		var where []string
		for _, i := range slices.Sorted(maps.Keys(g.Modes)) {
			if len(modes[i]) > 1 {
				where = append(where, w.modeOf(&w.Automata[i], modes[i][g.Modes[i]]))
			}
		}
		switch {
		case where == nil:
			w.put("  ")
		case len(w.Automata) > 1:
			w.put("  (", strings.Join(where, ", "), "): ")
		default:
			w.put("  ", where[0], " ")
		}
		w.expression(g.Formula, disjunctions)
		w.put(";\n")
	}
}
