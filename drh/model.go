// Package drh reads hybrid automata, and networks of them, in the .drh language
// of dReach. Macros are expanded, names resolved and constants kept exact.
package drh

import "github.com/dreach-go/dreach/smt"

// A Model is a network of automata over shared variables. A plain model has one
// component, whose name is empty. Its terms are written in the Now and Next of its
// variables.
type Model struct {
	Variables  []Variable // in the order of the file, without time and the constants
	Time       Range      // of the duration of each flow
	Components []Component
	Init       *smt.Term
	InitText   string // as written, with the initial modes
	Goals      []Goal // alternatives

	// Warnings name what is legal but probably not meant, each with its place.
	Warnings []string

	expression func(text string) (*smt.Term, error)
}

// Expression reads a number-valued expression over the model's variables, macros
// and constants, such as an objective.
func (m *Model) Expression(text string) (*smt.Term, error) { return m.expression(text) }

// A Range is the closed interval between two terms that hold no variable.
type Range struct{ Lo, Hi *smt.Term }

// A Variable is part of the state.
type Variable struct {
	Now, Next *smt.Term // x and x'
	Range     Range
}

// A Component is one automaton.
type Component struct {
	Name   string
	Modes  []Mode
	Start  int      // the index of the initial mode
	Labels []string // it takes part in each step that has one of these
}

// A Mode says how variables move, and when they may jump.
type Mode struct {
	Name      string
	Rates     map[int]*smt.Term // by index of variable; a missing rate is 0
	Invariant *smt.Term
	Jumps     []Jump
	Line      int // of the invariant, or else of the mode
}

// A Jump leads to another mode of the same component.
type Jump struct {
	Guard, Reset *smt.Term
	Target       int // the index of the mode
	Labels       []string
	Sets         []int // the variables that are primed in Reset; others are kept
	Line         int   // of the guard
}

// A Goal is a set of states.
type Goal struct {
	Modes   map[int]int // the mode that each named component must be in
	Formula *smt.Term
	Text    string // as written
	Line    int    // 0 if it is not from the file
}

// Options change a model as it is read.
type Options struct {
	// Defines set or override macros. Each is NAME=VALUE.
	Defines []string

	// Goal, unless it is empty, replaces the goals. It is written as after "goal:".
	Goal string
}
