package plan

import (
	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// This file leads from the slots of a plan back to the variables of its formula. A point is indexed by those.

func (s *Stage) variable(slot *expr.Node) *expr.Node { return s.Vars[s.number[slot]] }

// Fill writes the values of the stage's local variables into point, for a run that
// takes the exit with the given state and choices. Those of earlier stages are read.
func (s *Stage) Fill(point []float64, e *Exit, stateAndChoices []float64) {
	program := tape.Compile(e.Vars, e.locals...)
	slots := program.Floats()
	copy(slots, stateAndChoices)
	for i := len(e.Vars); i < len(program.Vars); i++ {
		if v := program.Vars[i]; s.comesIn(v) {
			slots[i] = point[s.variable(v).N]
		}
	}
	program.Eval(slots)
	for i, v := range s.Vars[s.ins:] {
		point[v.N] = slots[program.Outputs[i]] + 0 // adding 0 turns -0 into 0
	}
}

// Name returns the name that the formula has for a slot of the stage, or "".
func (s *Stage) Name(slot *expr.Node) string {
	if _, isSlot := s.number[slot]; !isSlot {
		return ""
	}
	return s.variable(slot).Name
}

// Guess returns the value that a point, which may be nil, gives to a slot of the stage.
func (s *Stage) Guess(point []float64, slot *expr.Node) (float64, bool) {
	if i, isSlot := s.number[slot]; isSlot && s.Vars[i].N < len(point) {
		return point[s.Vars[i].N], true
	}
	return 0, false
}

// GuessDuration is Guess for the duration of the stage's flow.
func (s *Stage) GuessDuration(point []float64) (float64, bool) { return s.Guess(point, s.duration) }

// Moving returns the ranges of the end variables of a move's flow, as the moving state,
// given the states of its location and of the move.
func (s *Stage) Moving(m *Move, location, state []interval.Interval) map[*expr.Node]interval.Interval {
	inMove, inLocation := positions(m.vars), positions(m.Entry.Vars)
	ranges := map[*expr.Node]interval.Interval{}
	for end, value := range m.along {
		if i, ok := inMove[value]; ok {
			ranges[s.variable(end)] = state[i]
		} else if i, ok := inLocation[value]; ok {
			ranges[s.variable(end)] = location[i]
		} else if constant, ok := tape.Constant(value); ok {
			ranges[s.variable(end)] = constant
		}
	}
	return ranges
}
