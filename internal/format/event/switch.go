package event

import (
	"github.com/dreach-go/dreach/internal/format/draft"
	"github.com/dreach-go/dreach/internal/format/symbolic"
)

// fewSteps is the most values of a floor in a rate that are told apart by conditions.
// Rounding a sine, the usual way to write day and night, needs no more.
const fewSteps = 3

// holdSwitches moves the switches of the rates that time decides into variables, which
// jumps set. The flows between are then smooth, which the solver needs to take long steps.
// A switch that the state decides stays in its rate, since a run may slide along it.
func (c *compiler) holdSwitches(rates []draft.Rate) []draft.Rate {
	half := c.p.Div(c.p.One, c.p.Int(2))
	var hold func(*expr) *expr
	replace := func(e *expr) *expr {
		if e.Reads&symbolic.Clock == 0 {
			return e
		}
		if e.Op == symbolic.Name {
			return nil
		}
		if settled := c.p.Expand(e); settled.Reads == 0 && (e.IsFormula() || e.Op == symbolic.Floor) {
			return settled
		}
		s := c.signal(e)
		switch {
		case s != nil && e.IsFormula():
			return c.p.Compare(symbolic.Gt, c.variableOf(s), half)
		case s != nil:
			return c.variableOf(s)
		case e.Reads&symbolic.Flowing != 0:
		case e.IsFormula() && c.isTame(e):
			return c.p.Compare(symbolic.Gt, c.flagOf(e), half)
		case e.Op == symbolic.Floor:
			if choice := c.floorAsIf(e, fewSteps); choice != nil {
				return hold(choice)
			}
		}
		return nil
	}
	// The quantity itself stays as it is, for goals and pictures: at the very instant of a
	// switch, it may differ from both sides.
	hold = c.p.Rewriter(replace, func(s *symbolic.Symbol, definition *expr) *expr {
		return c.p.Define(s.Name+"_held", definition).Expr
	})
	held := make([]draft.Rate, len(rates))
	for i, r := range rates {
		held[i] = draft.Rate{Variable: r.Variable, Value: hold(r.Value)}
	}
	return held
}

func (c *compiler) variableOf(s *signal) *expr {
	if s.variable == nil {
		s.variable = c.newVariable("schedule", "")
		c.held = append(c.held, s)
	}
	return s.variable
}

func (c *compiler) flagOf(condition *expr) *expr {
	r := c.newRule(&Event{Name: "switch", Place: c.Place, Trigger: condition})
	r.flag = c.newVariable("switch", "")
	r.writes = []*expr{r.flag}
	return r.flag
}

// isTame reports whether a condition has a value at all times, and no floor but signals.
func (c *compiler) isTame(condition *expr) bool {
	tame := true
	symbolic.Walk(func(e *expr) bool {
		return e.Reads&symbolic.Clock != 0 && c.degree(c.p.Expand(e)) != stepwise
	}, func(e *expr) {
		switch e.Op {
		case symbolic.Floor, symbolic.Sqrt, symbolic.Log, symbolic.Tan, symbolic.Asin, symbolic.Acos, symbolic.Pow:
			tame = false
		case symbolic.Div:
			tame = tame && !c.p.Enclose(e.Args[1]).Contains(0)
		}
	}, condition)
	return tame
}

// floorAsIf writes a floor as a choice among its values, or returns nil if it may have more than that many.
func (c *compiler) floorAsIf(floor *expr, most float64) *expr {
	const largest = 1 << 31
	values := c.p.Enclose(floor)
	if !(values.Width() < most && values.Mag() < largest) {
		return nil
	}
	choice := c.p.Int(int64(values.Lo))
	for n := int64(values.Lo) + 1; n <= int64(values.Hi); n++ {
		choice = c.p.If(c.p.Compare(symbolic.Ge, floor.Args[0], c.p.Int(n)), c.p.Int(n), choice)
	}
	return choice
}
