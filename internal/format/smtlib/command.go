package smtlib

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dreach-go/dreach/internal/format/source"
	"github.com/dreach-go/dreach/smt"
)

// A Kind says what a command asks for.
type Kind string

// The kinds of commands.
const (
	// Done is a command that the reader has carried out itself, such as a declaration.
	Done Kind = "done"

	Assert              Kind = "assert" // or the declaration of a variable with a range
	CheckSat            Kind = "check-sat"
	Push                Kind = "push"
	Pop                 Kind = "pop"
	Reset               Kind = "reset"
	ResetAssertions     Kind = "reset-assertions"
	Minimize            Kind = "minimize"
	Maximize            Kind = "maximize"
	GetAssertions       Kind = "get-assertions"
	GetAssignment       Kind = "get-assignment"
	GetInfo             Kind = "get-info"
	GetModel            Kind = "get-model"
	GetOption           Kind = "get-option"
	GetProof            Kind = "get-proof"
	GetUnsatAssumptions Kind = "get-unsat-assumptions"
	GetUnsatCore        Kind = "get-unsat-core"
	GetValue            Kind = "get-value"
	SetOption           Kind = "set-option"
	Echo                Kind = "echo"
	Exit                Kind = "exit"
)

// A Command is one step of a script.
type Command struct {
	Kind  Kind
	Term  *smt.Term   // to assert or optimise
	Terms []*smt.Term // of get-value and get-assignment, or the assumptions of a check
	Texts []string    // of those terms, as written
	Count int         // of push and pop
	Key   string      // of an option, or the name of an assertion
	Value string      // of an option, the text to echo, or that of an assertion
	AtEnd bool        // this Exit stands for the end of the text

	at   int
	file *source.File
}

// Error returns an error at the place of the command.
func (c Command) Error(message string) error { return c.file.Error(c.at, message) }

// command reads what follows the name, up to the closing bracket.
func (r *Reader) command(name token) Command {
	c := Command{Kind: Kind(name.text)}
	switch c.Kind {
	case Assert:
		start := r.peek().at
		c.Term = r.sorted(true)
		c.Key = r.nameOf(c.Term)
		c.Value = r.textFrom(start)
	case Minimize, Maximize:
		c.Term = r.sorted(false)
	case CheckSat:
		r.warnOfUnbound()
	case "check-sat-assuming":
		c.Kind = CheckSat
		c.Terms, c.Texts = r.list(func() *smt.Term { return r.sorted(true) })
		r.warnOfUnbound()
	case GetAssertions, GetModel, GetProof, GetUnsatAssumptions, GetUnsatCore, Exit:
	case Push, Pop:
		c.Count = r.levels(name)
	case Reset:
		r.names = newNames()
		r.dynamics = dynamics{}
	case ResetAssertions:
		r.resetAssertions()
	case GetValue:
		c.Terms, c.Texts = r.list(r.term)
	case GetAssignment:
		c.Terms, c.Texts = r.namedFormulas()
	case GetInfo, GetOption, SetOption:
		c.Key, c.Value = r.attribute()
	case "set-info":
		c.Kind = Done
		c.Key, c.Value = r.attribute()
		if c.Key == ":precision" { // as dReal3 has it
			c.Kind = SetOption
		}
	case Echo:
		c.Value = r.value()
	case "declare-fun", "declare-const":
		return r.declare(name.text == "declare-fun")
	default:
		r.define(name)
		c.Kind = Done
	}
	return c
}

// define carries out a command that concerns only the reader.
func (r *Reader) define(name token) {
	switch name.text {
	case "set-logic":
		r.value()
	case "define-fun", "define-const":
		r.defineFunction(name.text == "define-fun")
	case "define-sort":
		r.defineSort()
	case "declare-input":
		r.declareInput()
	case "declare-network":
		r.declareNetwork()
	case "define-ode":
		r.defineFlow()
	case "declare-sort", "declare-datatype", "declare-datatypes", "define-fun-rec", "define-funs-rec":
		fail(name.at, name.text+" is not supported: there are only numbers and formulas, and no recursion")
	default:
		hint := source.Suggest(name.text, slices.Values(commandNames))
		fail(name.at, fmt.Sprintf("unknown command %q%s", name.text, hint))
	}
}

var commandNames = strings.Fields(`assert check-sat check-sat-assuming push pop reset reset-assertions minimize maximize
	get-assertions get-assignment get-info get-model get-option get-unsat-assumptions get-unsat-core get-value
	set-option set-info set-logic declare-fun declare-const declare-input declare-network
	define-fun define-const define-sort define-ode echo exit`)

// list reads terms in brackets, and returns each with its text.
func (r *Reader) list(item func() *smt.Term) (items []*smt.Term, texts []string) {
	r.expect("(")
	for !r.accept(")") {
		start := r.peek().at
		items = append(items, item())
		texts = append(texts, r.textFrom(start))
	}
	return items, texts
}

// attribute reads a keyword, in which dReal4 writes _ for -, and its value.
func (r *Reader) attribute() (key, value string) {
	key = strings.ReplaceAll(r.symbol().text, "_", "-")
	return key, r.value()
}

// value reads up to the end of the command, and returns its first word.
func (r *Reader) value() (first string) {
	for !r.peek().is(")") {
		if word := r.skip(); first == "" {
			first = word
		}
	}
	return first
}

// skip reads a word or a list in brackets, and returns its first word.
func (r *Reader) skip() string {
	t := r.next()
	switch {
	case t.kind == kindEnd:
		unexpected(t, `")"`)
	case t.is("("):
		first := r.value()
		r.next()
		return first
	}
	return t.text
}

// maxLevels bounds one push, each of whose levels takes memory.
const maxLevels = 100_000

func (r *Reader) levels(command token) int {
	count := 1
	if t := r.peek(); !t.is(")") {
		var err error
		count, err = strconv.Atoi(r.next().text)
		if err != nil || count < 0 || count > maxLevels {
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
