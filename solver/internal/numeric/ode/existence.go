package ode

import (
	"slices"

	"github.com/dreach-go/dreach/internal/interval"
	"github.com/dreach-go/dreach/solver/internal/expr"
	"github.com/dreach-go/dreach/solver/internal/numeric/tape"
)

// An enclosure holds every solution, but a witness also needs there to be one.

// hasSolution reports whether a solution exists, given that none can leave a box on which the lines hold.
//
// If the rates are defined and continuous there, that is Peano's theorem. If they jump, there is still
// a solution in Filippov's sense, with a rate between the branches, which the lines allow for. It is a
// true one if it crosses each threshold at once, and so spends no time on any.
func (m *motion) hasSolution(rates *tape.Frame, box []interval.Interval, lines []line) bool {
	if !areDefined(rates, box) && !areDefined(rates, m.inOrthant(rates, box)) {
		return false
	}
	for j := range m.ops {
		if o := &m.ops[j]; lines[j].radius > 0 && o.mayJump() && !isCrossed(o.thresholds, box) {
			return false
		}
	}
	return true
}

func areDefined(rates *tape.Frame, box []interval.Interval) bool {
	copy(rates.V, box)
	rates.Forward()
	defined := rates.Defined()
	return !slices.ContainsFunc(rates.Outputs, func(slot int32) bool { return !defined[slot] })
}

// inOrthant cuts the box off at 0 in the variables that start no lower, and whose rates do not point
// below 0 there. Some solution then stays in what is left, if the rates are defined on that (Nagumo's
// theorem). A concentration that starts at 0 needs this, if a rate holds a root or a power of it.
func (m *motion) inOrthant(rates *tape.Frame, box []interval.Interval) []interval.Interval {
	var held []int
	for i, x := range box[:m.N] {
		if x.Lo < 0 && x.Hi >= 0 && (m.start[i].Lo >= 0 || slices.Contains(m.wasHeld, i)) {
			held = append(held, i)
		}
	}
	for {
		cut := slices.Clone(box)
		for _, i := range held {
			cut[i].Lo = 0
		}
		count := len(held)
		held = slices.DeleteFunc(held, func(i int) bool {
			copy(rates.V, cut)
			rates.V[i] = interval.Point(0)
			rates.Forward()
			return !(rates.Output(i).Lo >= 0)
		})
		if len(held) == count {
			m.heldAtZero = held
			return cut
		}
	}
}

// CutToSolution takes from a box of the present step some states that the solution which [Integrator.Exists]
// speaks of does not pass.
func (g *Integrator) CutToSolution(box []interval.Interval) {
	for _, i := range g.heldAtZero {
		box[i].Lo = max(box[i].Lo, 0)
	}
}

// compileThresholds returns a tape with two outputs for each atom of a condition: its term, and the slope
// of that. It is nil if a slope is not known.
func compileThresholds(g *expr.Graph, condition *expr.Node, vars, rates []*expr.Node) *tape.Tape {
	var outputs []*expr.Node
	expr.Walk(func(n *expr.Node) {
		if n.Op.IsAtom() {
			outputs = append(outputs, n.Args[0], g.Slope(n.Args[0], vars, rates))
		}
	}, condition)
	if slices.Contains(outputs, nil) {
		return nil
	}
	return tape.Compile(vars, outputs...)
}

// isCrossed reports whether each term is defined on the box, and either keeps its sign or keeps its
// direction. A slope is linear in the rates, so its enclosure holds that for any mean of the branches.
func isCrossed(thresholds *tape.Tape, box []interval.Interval) bool {
	if thresholds == nil {
		return false
	}
	frame := thresholds.NewFrame()
	copy(frame.V, box)
	frame.Forward()
	defined := frame.Defined()
	hasSign := func(output int) bool { return defined[frame.Outputs[output]] && !frame.Output(output).Contains(0) }
	for term := 0; term < len(frame.Outputs); term += 2 {
		if !hasSign(term) && (!defined[frame.Outputs[term]] || !hasSign(term+1)) {
			return false
		}
	}
	return true
}
