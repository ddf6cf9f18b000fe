package draft

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A namer hands out distinct names. It counts how often each was asked for.
type namer map[string]int

func (n namer) take(wanted string) string {
	wanted = strings.ReplaceAll(plain(wanted), "`", "_")
	for name := wanted; ; name = fmt.Sprintf("%s_%d", wanted, n[wanted]) {
		if n[name] == 0 {
			n[name] = 1
			return name
		}
		n[wanted]++
	}
}

// plain puts a text on one line, without what could continue a comment or steer a terminal.
func plain(text string) string {
	isBlank := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) || r == '\\' }
	return strings.Join(strings.FieldsFunc(text, isBlank), " ")
}

func quoted(text string) string { return `"` + strings.ReplaceAll(plain(text), `"`, "'") + `"` }

// word spells the name of a mode, a label or an instance, in which a dot is no letter.
func word(name string) string {
	if strings.Contains(name, ".") {
		return "`" + name + "`"
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 0 && strconv.Itoa(n) == name {
		return name
	}
	return drh.Quote(name)
}

func (w *writer) name(s *symbolic.Symbol) string {
	if w.names[s] == "" {
		w.names[s] = drh.Quote(w.taken.take(s.Name))
	}
	return w.names[s]
}

const (
	// longestRepeated is the most operators and leaves of an expression that is written out
	// wherever it is used, which is about a line.
	longestRepeated = 30

	// deepestWritten keeps brackets well within the nesting that .drh allows.
	deepestWritten = 200
)

// A survey finds what the expressions of a model need defined.
type survey struct {
	uses        map[*symbolic.Expr]int
	order       []*symbolic.Expr // each after its parts
	abbreviated map[*symbolic.Expr]*symbolic.Symbol
}

func (s *survey) add(e *symbolic.Expr) {
	if e == nil {
		return
	}
	s.uses[e]++
	if s.uses[e] > 1 {
		return
	}
	for _, part := range e.Parts() {
		s.add(part)
	}
	s.order = append(s.order, e)
}

// definitions returns the symbols to define, each after those that it uses. It adds one
// for each expression that is long and repeated, or nests deeply.
func (s *survey) definitions() (list []*symbolic.Symbol) {
	type extent struct{ size, depth int }
	written := map[*symbolic.Expr]extent{}
	for _, e := range s.order {
		x := extent{size: 1}
		for i, a := range e.Args {
			x.size += written[a].size
			if i == 0 && levelOf(e) <= products && levelOf(e) == levelOf(a) && e.Op != symbolic.If {
				x.depth = max(x.depth, written[a].depth) // a chain needs no brackets
			} else {
				x.depth = max(x.depth, written[a].depth+1)
			}
		}
		isUnwieldy := x.size > longestRepeated && s.uses[e] > 1 || x.depth > deepestWritten
		switch {
		case e.Op == symbolic.Name && !e.IsVariable():
			list = append(list, e.Symbol)
		case isUnwieldy && e.Reads&symbolic.Prime == 0:
			s.abbreviated[e] = &symbolic.Symbol{Name: "part", Definition: e}
			list = append(list, s.abbreviated[e])
			x = extent{size: 1}
		}
		written[e] = x
	}
	return list
}
