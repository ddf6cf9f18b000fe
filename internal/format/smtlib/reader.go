// Package smtlib reads and prints SMT-LIB scripts in the dialects of dReal3 and dReal4.
package smtlib

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/smt"
)

// A Kind says what a command asks for. Declarations and definitions are not among
// them, since the reader carries those out itself.
type Kind string

// The kinds of commands.
const (
	Assert       Kind = "assert"
	CheckSat     Kind = "check-sat"
	Push         Kind = "push"
	Pop          Kind = "pop"
	Minimize     Kind = "minimize"
	Maximize     Kind = "maximize"
	GetModel     Kind = "get-model"
	GetValue     Kind = "get-value"
	GetOption    Kind = "get-option"
	GetUnsatCore Kind = "get-unsat-core"
	SetOption    Kind = "set-option"
	Echo         Kind = "echo"
	Exit         Kind = "exit"
)

// A Command is one step of a script.
type Command struct {
	Kind  Kind
	Term  *smt.Term   // to assert or optimise
	Terms []*smt.Term // of get-value
	Texts []string    // of those terms, as written
	Count int         // of push and pop
	Key   string      // of an option, or the name of an assertion
	Value string      // of an option, or the text to echo

	at   int
	file *source.File
}

// Error returns an error at the place of the command.
func (c Command) Error(message string) error { return c.file.Error(c.at, message) }

// A Reader reads one command at a time.
type Reader struct {
	scanner
	names
	dynamics
	networkFiles []NetworkFile
	warn         func(string)
	expanded     int // terms built by applying defined functions, in this command
}

// NewReader returns a reader for a whole file, in any encoding.
func NewReader(name string, text []byte, warn func(string)) (*Reader, error) {
	file, err := source.Decode(name, text)
	return &Reader{scanner: scanner{file: file}, names: newNames(), warn: warn}, err
}

// NewStreamReader returns a reader that never waits for input beyond the command
// that it is asked for.
func NewStreamReader(name string, stream io.Reader, warn func(string)) *Reader {
	decoded := transform.NewReader(stream, unicode.BOMOverride(transform.Nop))
	return &Reader{scanner: scanner{file: &source.File{Name: name}, stream: decoded}, names: newNames(), warn: warn}
}

// Next returns the next command, which at the end of the text is Exit.
func (r *Reader) Next() (c Command, err error) {
	defer func() {
		switch f := recover().(type) {
		case nil:
		case fault:
			err = r.file.Error(f.at, f.message)
		default:
			panic(f)
		}
	}()
	for c.Kind == "" {
		r.forget()
		open := r.next()
		if open.kind == kindEnd {
			return Command{Kind: Exit}, nil
		} else if !open.is("(") {
			unexpected(open, `"(" and a command`)
		}
		r.expanded = 0
		c = r.command(r.symbol())
		r.expect(")")
		c.at, c.file = open.at, r.file
	}
	return c, nil
}

var commandNames = []string{
	"assert", "check-sat", "push", "pop", "minimize", "maximize", "get-model", "get-value", "get-option", "get-unsat-core",
	"set-option", "set-info", "set-logic", "declare-fun", "declare-const", "define-fun", "define-ode",
	"declare-input", "declare-network", "echo", "exit",
}

func (r *Reader) command(name token) Command {
	c := Command{Kind: Kind(name.text)}
	switch name.text {
	case "assert":
		r.lastName = ""
		c.Term, c.Key = r.sorted(true), r.lastName
	case "minimize", "maximize":
		c.Term = r.sorted(false)
	case "check-sat":
		r.warnOfUnbound()
	case "get-model", "get-unsat-core", "exit":
	case "push", "pop":
		c.Count = r.levels(name)
	case "get-value":
		for r.expect("("); !r.accept(")"); {
			start := r.peek().at
			c.Terms = append(c.Terms, r.term())
			c.Texts = append(c.Texts, strings.Join(strings.Fields(r.file.Text[start:r.offset]), " "))
		}
	case "get-option", "set-option", "set-info":
		c.Key, c.Value = strings.ReplaceAll(r.symbol().text, "_", "-"), r.value()
		if name.text == "set-info" {
			if c.Key != ":precision" {
				return Command{}
			}
			c.Kind = SetOption
		}
	case "echo":
		c.Value = r.value()
	case "set-logic":
		r.value()
		return Command{}
	case "declare-fun", "declare-const":
		return r.declare(name.text == "declare-fun")
	case "define-fun":
		r.defineFunction()
		return Command{}
	case "declare-input":
		r.declareInput()
		return Command{}
	case "declare-network":
		r.declareNetwork()
		return Command{}
	case "define-ode":
		r.defineFlow()
		return Command{}
	default:
		fail(name.at, fmt.Sprintf("unknown command %q%s", name.text, source.Suggest(name.text, slices.Values(commandNames))))
	}
	return c
}

// value reads up to the end of the command, and returns its first word.
func (r *Reader) value() string {
	first := ""
	for open := 0; open > 0 || !r.peek().is(")"); {
		switch t := r.next(); {
		case t.kind == kindEnd:
			unexpected(t, `")"`)
		case t.is("("):
			open++
		case t.is(")"):
			open--
		case first == "":
			first = t.text
		}
	}
	return first
}

const maxLevels = 100_000

func (r *Reader) levels(command token) int {
	count := 1
	if t := r.peek(); !t.is(")") {
		var err error
		if count, err = strconv.Atoi(r.next().text); err != nil || count < 0 || count > maxLevels {
			unexpected(t, fmt.Sprintf("a number of levels up to %d", maxLevels))
		}
	}
	if command.text == "pop" && count > len(r.marks) {
		fail(command.at, fmt.Sprintf("cannot pop %d level(s) after pushing %d", count, len(r.marks)))
	}
	for range count {
		if command.text == "push" {
			r.push()
		} else {
			r.pop()
		}
	}
	return count
}
