package drh

import (
	"maps"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
)

// A newValue is a NAME=VALUE that replaces a definition, and is no macro.
type newValue struct {
	name name
	body []token
	end  place
}

// readDefines makes macros of the Defines, except for those that name what the file declares.
func (r *reader) readDefines(file []token) (values []newValue) {
	for _, define := range r.options.Defines {
		tokens, end := r.piece("-D", define)
		equals := slices.IndexFunc(tokens, func(t token) bool { return t.is("=") })
		if equals < 1 || equals == len(tokens)-1 {
			fail(end, "expected NAME=VALUE")
		}
		p, body := r.parser(tokens, end), tokens[equals+1:]
		isValue := p.nameTokens() == equals && (equals > 1 || tokens[0].kind == kindQuoted || declares(file, tokens[0].text, body))
		if isValue {
			values = append(values, newValue{p.name(), body, end})
			continue
		}
		if equals > 1 && !tokens[0].opensCall {
			fail(end, "expected NAME=VALUE")
		}
		r.define(tokens[0], slices.Concat(tokens[1:equals], body), true)
		r.macroNames = append(r.macroNames, tokens[0])
	}
	return values
}

// declares says whether the unexpanded tokens seem to declare a name, and not as a macro. Where an equation is
// mistaken for a definition, the new value serves just as a macro would.
func declares(file []token, id string, body []token) bool {
	renames := len(body) == 1 && body[0].kind == kindName
	found := false
	for i, t := range file {
		if t.text != id || !t.isName() || i+1 == len(file) {
			continue
		}
		if i > 1 && file[i-2].is("#") && file[i-1].is("define") {
			return false
		}
		startsStatement := i == 0 || t.firstOnLine || file[i-1].is(";")
		after := file[i+1]
		isDefined := startsStatement && (after.is("=") || after.is("in") || after.is("'") || isAtZero(file[i+1:]))
		hasRange := i > 0 && file[i-1].is("]") && !t.firstOnLine && binaryPrecedence(after) == notAnOperator
		if hasRange && renames {
			return false
		}
		found = found || isDefined && !renames || isDefined && after.is("=") || hasRange
	}
	return found
}

func isAtZero(tokens []token) bool {
	return len(tokens) > 2 && tokens[0].is("(") && tokens[1].text == "0" && tokens[2].is(")")
}

// override gives a definition the value from the options, if they have one.
func (r *reader) override(y *symbol, values map[string]*declaration) {
	d := values[y.id]
	if d == nil || !y.isDefinition() {
		return
	}
	changed := *y.declaration
	changed.value = d.value
	y.declaration = &changed
	y.renamed = nil
}

// addOverride declares a value from the options that has found no definition to replace.
func (r *reader) addOverride(d *declaration) {
	y := r.scope.symbols[d.name.text]
	switch {
	case y == nil && strings.Contains(d.name.text, "."):
		r.report(d.name.at, "the model has no constant %q%s", d.name.text, r.scope.hint(d.name.text))
	case y == nil && d.name.text == "time":
		r.report(d.name.at, `"time" is not a constant; --time bounds the length of a run`)
	case y == nil:
		r.scope.declare(d)
	case !y.isDefinition():
		r.report(d.name.at, "%[1]q is not a constant or a macro; to set its value or its start, use --vary %[1]s=LOW:HIGH", y.id)
	}
}

// A variation lets a value be anywhere in a range. With no range, it makes a constant a variable of the same value.
type variation struct {
	name   name
	lo, hi []token
	end    place
	text   string // of the range
	symbol *symbol
}

func (r *reader) readVariations() {
	for _, text := range r.options.Vary {
		id, limits, hasRange := strings.Cut(text, "=")
		lo, hi, hasEnds := strings.Cut(limits, ":")
		start := r.add(&source.File{Name: "--vary", Text: text})
		v := variation{name: name{text: plainName(id), at: placeAt(start)}, end: placeAt(start + len(text))}
		v.lo = scan(lo, start+len(id)+1)
		v.hi = scan(hi, start+len(text)-len(hi))
		v.text = "[" + strings.TrimSpace(lo) + ", " + strings.TrimSpace(hi) + "]"
		if !hasRange || !hasEnds || v.lo == nil || v.hi == nil {
			fail(v.end, "expected NAME=LOW:HIGH")
		}
		if r.withheld[v.name.text] {
			fail(v.name.at, "%q is given two ranges", v.name.text)
		}
		r.withheld[v.name.text] = true
		r.variations = append(r.variations, v)
	}
	for _, id := range r.options.Open {
		start := r.add(&source.File{Name: "--over", Text: id})
		if !r.withheld[plainName(id)] {
			r.withheld[plainName(id)] = true
			r.variations = append(r.variations, variation{name: name{text: plainName(id), at: placeAt(start)}})
		}
	}
}

func plainName(text string) string { return strings.Trim(strings.TrimSpace(text), "`") }

// declareVaried makes variables of the constants and macros that vary.
func (r *reader) declareVaried() {
	s := r.scope
	for i, v := range r.variations {
		y, m := s.symbols[v.name.text], r.macros[v.name.text]
		if y == nil && m != nil && m.parameters == nil {
			m.used = true
			y = s.declare(&declaration{kind: declaresQuantity, name: v.name, value: r.whole(m.body, v.name.at)})
		}
		switch {
		case y == nil && v.lo == nil:
		case y == nil:
			r.report(v.name.at, "the model has no constant, macro or variable %q%s", v.name.text,
				s.hint(v.name.text, slices.Collect(maps.Keys(r.macros))...))
		case y.kind == declaresFunction || y.kind == declaresNeural:
			r.report(v.name.at, "%q is a function, so it cannot vary", y.id)
		case y.kind == declaresInput:
			if v.lo != nil {
				y.declaration = r.withRangeOf(v, *y.declaration)
			}
		case y.isDefinition():
			y.varied = true
			s.addVariable(y)
			fallthrough
		default:
			r.variations[i].symbol = y
		}
	}
}

func (r *reader) withRangeOf(v variation, d declaration) *declaration {
	d.lo = r.whole(v.lo, v.hi[0].at)
	d.hi = r.whole(v.hi, v.end)
	return &d
}
