// Package drh reads hybrid automata, and networks of them, in the .drh language.
//
// It promises that a [Model] means what its text says, with every constant exact, and that a text which dReach
// read keeps its meaning: no word that the language has gained takes a name away. It assumes nothing of the text.
// Reading takes time and memory linear in its size, and stops with an error at the limits in docs/language.md.
//
// The text is split into tokens, macros are expanded on those, and a recursive descent builds the syntax, with
// precedence climbing for expressions. A separate pass resolves names on demand, so definitions may stand in any
// order, and each becomes one shared term. Both passes go on after a fault, so one reading reports them all.
package drh

import (
	"math"
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/internal/terms"
	"github.com/dreach-go/dreach/smt"
)

// A Model is a network of automata over shared variables. A plain model has one
// component, whose name is empty. Its terms are written in the Now and Next of its
// variables; rates may also hold its inputs.
type Model struct {
	Variables  []Variable // in the order of the file, without time and the constants
	Time       Range      // of the duration of each flow; Lo is never nil
	Components []Component
	Init       *smt.Term
	InitText   string // as written, with the initial modes
	Goals      []Goal // alternatives

	// Warnings name what is legal but probably not meant, each with its place.
	Warnings []string

	Inputs     []Input
	Quantities []Quantity // the named numbers that depend on variables or inputs, in the order of the file
	TimeUnit   string
	Neurals    []Neural

	// TimeLimit, unless it is nil, is the length of the runs that the file asks about. Package bmc takes it from
	// its options, not from here.
	TimeLimit *big.Rat

	reader *reader
}

// Expression reads a number-valued expression over the model's variables, quantities, macros
// and constants, such as an objective.
func (m *Model) Expression(text string) (*smt.Term, error) {
	quantity, err := m.reader.quantity("expression", text, false)
	return quantity.Value, err
}

// Quantity is like Expression, for something to show: it may use inputs, and a lone name brings its caption.
func (m *Model) Quantity(text string) (Quantity, error) {
	return m.reader.quantity("--show", text, true)
}

// A Range is the closed interval between two terms that hold no variable. A nil bound leaves that side open.
type Range struct{ Lo, Hi *smt.Term }

// Contains returns the formula that x is in the range.
func (r Range) Contains(x *smt.Term) *smt.Term {
	var bounds []*smt.Term
	if r.Lo != nil {
		bounds = append(bounds, smt.Le(r.Lo, x))
	}
	if r.Hi != nil {
		bounds = append(bounds, smt.Le(x, r.Hi))
	}
	return smt.And(bounds...)
}

// Bounds returns the two ends in floating point, not rounded outward. An open side is infinite.
func (r Range) Bounds() (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	if r.Lo != nil {
		lo = terms.Approximate(r.Lo)
	}
	if r.Hi != nil {
		hi = terms.Approximate(r.Hi)
	}
	return lo, hi
}

// A Caption is what people call a value. Either part may be empty. A unit never converts anything.
type Caption struct{ Title, Unit string }

// A Variable is part of the state.
type Variable struct {
	Now, Next *smt.Term // x and x'
	Range     Range
	Caption
}

// An Input is a disturbance: any measurable function of time with values in its range, which is bounded.
type Input struct {
	Var   *smt.Term // from [smt.Input]
	Range Range
	Caption
}

// A Quantity is a number that follows from the state. Every use of its name is the same term.
type Quantity struct {
	Name  string
	Value *smt.Term
	Caption
}

// A Component is one automaton.
type Component struct {
	Name   string
	Modes  []Mode
	Start  int      // the index of the initial mode
	Labels []string // it takes part in each step that has one of these

	// Entries, unless it is nil, lists several ways to start, and Start is the mode of the first.
	Entries []Entry
}

// An Entry is an initial mode, with what holds at first in that mode besides [Model.Init].
type Entry struct {
	Mode    int
	Formula *smt.Term
}

// InitialModes returns the modes in which a run may start, in order.
func (c Component) InitialModes() []int {
	modes := []int{c.Start}
	for _, e := range c.Entries {
		modes = append(modes, e.Mode)
	}
	slices.Sort(modes)
	return slices.Compact(modes)
}

// A Mode says how variables move, and when they may jump.
type Mode struct {
	Name      string
	Rates     map[int]*smt.Term // by index of variable; a missing rate is 0
	Invariant *smt.Term
	Jumps     []Jump
	Line      int // of the invariant, or else of the mode

	// Gap, unless it is empty, says why the model does not describe what follows once a run gets here.
	// The goal is then proved out of reach only if this mode is too.
	Gap string
}

// A Jump leads to another mode of the same component.
type Jump struct {
	Guard, Reset *smt.Term
	Target       int // the index of the mode
	Labels       []string
	Sets         []int  // the variables that are primed in Reset; others are kept
	Line         int    // of the guard
	GuardText    string // as written
}

// A Goal is a set of states.
type Goal struct {
	Modes   map[int]int // the mode that each named component must be in; the others may be in any
	Formula *smt.Term
	Text    string // as written
	Line    int    // 0 if it is not from the file
}

// Options change a model as it is read.
type Options struct {
	// Defines set or override macros, constants and quantities. Each is NAME=VALUE.
	Defines []string

	// Goal, unless it is empty, replaces the goals. It is written as after "goal:".
	Goal string

	// Vary lets values be anywhere in a range. Each is NAME=LO:HI. A constant, or a macro that is a number,
	// becomes a variable that never changes. For a variable, the range replaces the start that the model gives.
	Vary []string

	// Open names constants and macros that become variables with no range, which Init sets to their value.
	// Other names in it change nothing.
	Open []string

	// OptionalTime lets the model leave out the range of time, which is then [0, inf]. It is for a caller that
	// bounds the time itself.
	OptionalTime bool

	// OptionalGoal lets the model have no goal.
	OptionalGoal bool
}
