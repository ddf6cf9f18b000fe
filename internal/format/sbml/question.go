package sbml

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A variation replaces the initial value of an entity.
type variation struct {
	draft.Variation
	isAmount bool
}

func (e *entity) isUncertain() bool {
	return e.variation != nil && e.variation.Lo.Cmp(e.variation.Hi) < 0
}

// mention matches, at its first group, what a user's text may say of the model: amount(S),
// concentration(S) or an id. The other alternatives skip numbers and comments. It is compiled on
// first use, since its classes of letters would slow every start of the program.
var mention = sync.OnceValue(func() *regexp.Regexp {
	const id = `[\pL_][\pL\d_]*`
	return regexp.MustCompile(
		"((amount|concentration)\\s*\\(\\s*`?(" + id + ")`?\\s*\\)|`[^`]+`|" + id + `(?:\.` + id + ")*)" +
			`|[\d.]+(?:[eE][-+]?\d+)?|//.*`)
})

// keywords are the words of .drh that a user's text may hold. All but the constants win over an id.
var (
	keywords  = []string{"and", "or", "not", "if", "then", "else", "true", "false"}
	constants = []string{"pi", "π", "inf", "in"}
)

func (r *reader) vary(question draft.Question) {
	for _, v := range question.Variations() {
		name, how := v.Name, ""
		if match := mention().FindStringSubmatch(name); match != nil && match[0] == name && match[2] != "" {
			how, name = match[2], match[3]
		}
		e := r.named(v.Flag, 0, name, how)
		switch {
		case e.kind == reaction:
			v.Place(0).Fail("%q is a reaction, whose rate follows from its law; vary one of its parameters", e.id)
		case e.rule != nil:
			v.Place(0).Fail("%q follows from an assignment rule at all times; vary what that rule reads", e.id)
		case e.variation != nil:
			v.Place(0).Fail("%q is given a value twice", e.id)
		}
		e.variation = &variation{v, how == "amount" || how == "" && e.isAmount()}
	}
	for _, axis := range question.Over {
		name, _, hasRange := strings.Cut(axis, "=")
		flag := draft.Flag{Name: "--over", Value: axis}
		if !hasRange && !r.named(flag, 0, name, "").isUncertain() {
			flag.Place(0).Fail("SBML gives no ranges, so say which values to map, as in --over %s=1:2", name)
		}
	}
}

// named returns the entity with an id that stands at an offset in a flag. If how is not
// empty, it must be a species.
func (r *reader) named(flag draft.Flag, offset int, id, how string) *entity {
	e := r.byID[id]
	switch {
	case e == nil:
		flag.Place(offset).Fail("the model has no id %q%s", id, r.hint(id, flag.Value[offset:]))
	case how != "" && e.kind != species:
		flag.Place(offset).Fail("%s takes a species, but %q is a %s", how, id, kindNames[e.kind])
	}
	return e
}

// hint says what an unknown name at the start of a text may have been meant as.
func (r *reader) hint(name, text string) string {
	const mostLocals = 3
	var titled *entity
	var locals []string
	text = strings.ToLower(strings.TrimLeft(text, "`"))
	for _, e := range r.entities {
		title := strings.ToLower(e.Get("name"))
		fits := len(title) >= len(name) && strings.HasPrefix(text, title)
		switch {
		case strings.HasSuffix(e.id, "."+name):
			locals = append(locals, e.id)
		case fits && (titled == nil || len(title) > len(titled.Get("name"))):
			titled = e
		}
	}
	switch {
	case titled != nil:
		return `; "` + titled.Get("name") + `" is the display name of ` + titled.id + ", so write that"
	case locals != nil:
		return "; a local parameter is written with its reaction, as in " +
			strings.Join(locals[:min(len(locals), mostLocals)], " or ")
	}
	return draft.Nearest(name, maps.Keys(r.byID))
}

// A text is a user's expression: words, with a symbol after each but the last.
type text struct {
	words   []string
	symbols []*symbolic.Symbol
}

// readText resolves the names in an expression. Its grammar is that of .drh, which checks it later.
func (r *reader) readText(flag draft.Flag) (t text) {
	done := 0
	for _, match := range mention().FindAllStringSubmatchIndex(flag.Value, -1) {
		if s := r.mentioned(flag, match); s != nil {
			t.words = append(t.words, flag.Value[done:match[0]])
			t.symbols = append(t.symbols, s)
			done = match[1]
		}
	}
	t.words = append(t.words, flag.Value[done:])
	return t
}

// mentioned returns the symbol for a match of [mention], or nil if that is part of the language.
func (r *reader) mentioned(flag draft.Flag, match []int) *symbolic.Symbol {
	group := func(i int) string { return flag.Value[max(match[2*i], 0):max(match[2*i+1], 0)] }
	word, how := group(1), group(2)
	id := strings.Trim(word, "`")
	isCall := strings.HasPrefix(strings.TrimSpace(flag.Value[match[1]:]), "(")
	isRange := word == "in" && strings.HasPrefix(strings.TrimSpace(flag.Value[match[1]:]), "[")
	switch {
	case how != "":
		return r.measured(r.named(flag, match[6], group(3), how), how)
	case word == "" || isRange || slices.Contains(keywords, word):
		return nil
	case r.byID[id] != nil && !isCall:
		return r.value(r.byID[id]).Symbol
	case word == "time" || word == "t":
		return r.clock
	case isCall && r.functions[id] != nil:
		flag.Place(match[0]).Fail("the model's functions, such as %q, cannot be called here", id)
	case !isCall && !slices.Contains(constants, word):
		r.named(flag, match[0], id, "")
	}
	return nil
}

// measured returns the symbol for amount(S) or concentration(S).
func (r *reader) measured(e *entity, how string) *symbolic.Symbol {
	name, value := how+"("+e.id+")", r.value(e)
	if r.measures[name] != nil {
		return r.measures[name]
	}
	switch {
	case how == "amount" && !e.isAmount():
		value = r.p.Mul(value, r.value(e.home))
	case how != "amount" && e.isAmount():
		value = r.p.Div(value, r.value(e.home))
	}
	r.addMeasure(r.p.Define(name, value), r.unitOf(e, how == "amount"))
	return r.measures[name]
}

func (r *reader) addMeasure(s *symbolic.Symbol, unit string) {
	s.Unit = unit
	r.measures[s.Name] = s
	r.out.Given = append(r.out.Given, s)
}

func (t text) spell(names map[*symbolic.Symbol]string) string {
	var out strings.Builder
	for i, s := range t.symbols {
		out.WriteString(t.words[i])
		name := names[s]
		if id, isMeasure := strings.CutSuffix(s.Name[strings.Index(s.Name, "(")+1:], ")"); isMeasure && drh.Quote(id) == id {
			name = s.Name // .drh reads amount(S) without backquotes
		}
		out.WriteString(name)
	}
	return out.String() + t.words[len(t.symbols)]
}
