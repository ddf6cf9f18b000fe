// Package draft writes a model that was read from another format as a .drh text.
//
// That text is the only way from a reader to the solver, so what dreach convert prints is
// what was checked. Its length is linear in the model: a large expression that is used
// twice gets a name. Whatever the source calls things stays text.
package draft

import (
	"math/big"
	"slices"

	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// A Model is a network of automata, with the meaning that .drh gives it, except that
// each jump of a network has one label.
type Model struct {
	Notes []string // the opening comment

	// Given lists the symbols that keep their names and are declared even if nothing uses
	// them. Any other gets a suffix if its name is taken.
	Given []*symbolic.Symbol

	Variables []Variable
	Inputs    []Variable
	Rates     []Rate           // those that hold in every mode
	Start     []*symbolic.Expr // what every start satisfies
	Automata  []Automaton
	Goals     []Goal

	Within      *big.Rat // the limit on the total time, or nil
	LongestFlow *big.Rat // or nil
	TimeUnit    string
}

// A Variable has a range, in which a nil bound is infinite.
type Variable struct {
	*symbolic.Symbol
	Lo, Hi *symbolic.Expr
}

// A Rate is the derivative of a variable.
type Rate struct {
	Variable *symbolic.Symbol
	Value    *symbolic.Expr
}

// An Automaton is a whole plain model, or one instance of a network.
type Automaton struct {
	Name   string
	Labels []string
	Modes  []Mode
	Starts []Start // alternatives
}

// A Start is an initial mode, with what holds in it at first.
type Start struct {
	Mode    int
	Formula *symbolic.Expr
}

// A Mode is a mode of an automaton.
type Mode struct {
	Name      string
	Rates     []Rate
	Invariant []*symbolic.Expr
	Jumps     []Jump

	// Gap, unless it is empty, says why the model does not follow a run that gets here.
	Gap string
}

// A Jump leads to another mode of its automaton.
type Jump struct {
	Note, Label string
	Guard       *symbolic.Expr
	Reset       []*symbolic.Expr
	Frees       []*symbolic.Symbol // variables that may have any value afterwards
	Target      int
}

// A Goal is a formula in some modes.
type Goal struct {
	Modes   map[int]int // by automaton
	Formula *symbolic.Expr
}

// OneAtATime keeps the automata of a network from jumping in the same step unless they
// share the label. It gives each jump that has no label a private one, and adds an
// automaton that takes part in every label, in one at a time.
func (m *Model) OneAtATime(always *symbolic.Expr) {
	if len(m.Automata) < 2 {
		return
	}
	labels, instances := namer{}, namer{}
	for _, a := range m.Automata {
		instances.take(a.Name)
		for _, label := range a.Labels {
			labels[label] = 1
		}
	}
	turns := Automaton{Name: instances.take("one_at_a_time"), Modes: []Mode{{Name: "on"}}, Starts: []Start{{0, always}}}
	listed := map[string]bool{}
	for i := range m.Automata {
		a := &m.Automata[i]
		a.labelRest(labels.take(a.Name + "_alone"))
		for _, label := range a.Labels {
			if !listed[label] {
				listed[label] = true
				turns.Labels = append(turns.Labels, label)
				turns.Modes[0].Jumps = append(turns.Modes[0].Jumps, Jump{Label: label, Guard: always})
			}
		}
	}
	// Where one automaton has every label, it sees to that already.
	if !slices.ContainsFunc(m.Automata, func(a Automaton) bool { return len(a.Labels) == len(turns.Labels) }) {
		m.Automata = append(m.Automata, turns)
	}
}

func (a *Automaton) labelRest(label string) {
	used := false
	for _, mode := range a.Modes {
		for j := range mode.Jumps {
			if mode.Jumps[j].Label == "" {
				mode.Jumps[j].Label = label
				used = true
			}
		}
	}
	if used {
		a.Labels = append(a.Labels, label)
	}
}
