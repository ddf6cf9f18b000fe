package drh

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/smt"
)

// Parse reads a model in either dialect. The name serves for messages. An error
// gives the line and column of the first fault, and shows that line.
func Parse(name string, text []byte, options Options) (model *Model, err error) {
	file, err := source.Decode(name, text)
	if err != nil {
		return nil, err
	}
	r := &reader{preprocessor: preprocessor{texts: &texts{warned: map[string]bool{}}, macros: map[string]*macro{}}}
	defer func() {
		if err != nil && r.recursive != "" {
			err = fmt.Errorf("%w\nnote: the macro %q uses itself, and is not expanded there", err, r.recursive)
		}
	}()
	defer r.catch(&err)
	r.add(file)
	if strings.TrimSpace(file.Text) == "" {
		fail(0, "the file is empty")
	}
	overrides := r.override(options.Defines)
	tokens, end := r.run(scan(file.Text, 0)), len(strings.TrimRight(file.Text, " \t\n"))
	r.scope = newScope(r.texts)
	if isNetwork(tokens) {
		tree := parse(networkGrammar(), tokens, end)
		if options.Goal != "" {
			goal, end := r.goalTokens(options.Goal)
			tree.Goals = parse(networkGoalsGrammar(), goal, end)
		}
		model = r.network(tree)
	} else {
		tree := parse(plainGrammar(), tokens, end)
		if options.Goal != "" {
			goal, end := r.goalTokens(options.Goal)
			tree.Goals = parse(plainGoalsGrammar(), goal, end)
		}
		model = r.plain(tree)
	}
	for _, name := range overrides {
		if !r.macros[name.text].used {
			r.warn(name.place(), fmt.Sprintf("the model does not use %q", name.text))
		}
	}
	model.Warnings, model.expression = r.warnings, r.expression
	return model, nil
}

// A reader turns syntax into a Model.
type reader struct {
	preprocessor
	scope *scope
}

func isNetwork(tokens []token) bool {
	for i := 1; i < len(tokens); i++ {
		if tokens[i-1].text == "(" && tokens[i].text == "component" || tokens[i-1].text == "analyze" && tokens[i].text == ":" {
			return true
		}
	}
	return false
}

// piece scans a text that comes from outside the file.
func (r *reader) piece(name, text string) (tokens []token, end place) {
	start := r.add(&source.File{Name: name, Text: text})
	return scan(text, start), start + len(text)
}

// override defines the macros, and returns their names.
func (r *reader) override(defines []string) (names []token) {
	for _, define := range defines {
		tokens, end := r.piece("-D", define)
		equals := slices.IndexFunc(tokens, func(t token) bool { return t.text == "=" })
		if equals < 1 || equals == len(tokens)-1 || equals > 1 && !tokens[0].opensCall {
			fail(end, "expected NAME=VALUE")
		}
		r.define(tokens[0], slices.Concat(tokens[1:equals], tokens[equals+1:]), true)
		names = append(names, tokens[0])
	}
	return names
}

func (r *reader) goalTokens(text string) (tokens []token, end place) {
	tokens, end = r.piece("--goal", text)
	if len(tokens) > 0 && tokens[len(tokens)-1].text != ";" {
		tokens = append(tokens, token{kind: kindSymbol, text: ";", at: int32(end)})
	}
	return r.run(tokens), end
}

func (r *reader) expression(text string) (term *smt.Term, err error) {
	defer r.catch(&err)
	tokens, end := r.piece("expression", text)
	return r.scope.number(parse(expressionGrammar(), r.run(tokens), end).Value), nil
}

// excerpt returns the text between two places on one line, without comments.
func (r *reader) excerpt(from, to place) string {
	file, start := r.locate(from)
	end := start + to - from
	if end < start || end > len(file.Text) {
		return ""
	}
	// Where a macro wrote the text, its places may cut through a comment.
	var broken error
	defer r.catch(&broken)
	var text strings.Builder
	previous := 0
	for _, t := range scan(file.Text[start:end], 0) {
		if t.place() > previous {
			text.WriteByte(' ')
		}
		text.WriteString(t.text)
		previous = t.place() + len(t.text)
	}
	return text.String()
}
